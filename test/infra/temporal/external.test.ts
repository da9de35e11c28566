import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { connect, createSecureServer } from "node:http2";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { connectTemporal } from "../../../infra/temporal/index.ts";
import { startTemporal, tempFolder } from "../../support/index.ts";

const API_KEY = "the-right-api-key";
const server = await startTemporal();

/** The real server behind a gateway that, like a hosted service, wants TLS and an API key. */
async function gateway() {
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => join(tempFolder(), name));
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost";
  const extensions = "-addext subjectAltName=DNS:localhost -addext basicConstraints=critical,CA:FALSE";
  execFileSync("openssl", [...`${request} ${extensions}`.split(" "), "-keyout", key, "-out", cert], { stdio: "pipe" });
  const upstream = connect(`http://${server.address}`);
  const front = createSecureServer({ key: readFileSync(key), cert: readFileSync(cert) }).on("stream", (near, sent) => {
    if (sent.authorization !== `Bearer ${API_KEY}`) {
      const refusal = { "grpc-status": 16, "grpc-message": `unknown key ${sent.authorization}` };
      return near.respond({ "content-type": "application/grpc", ...refusal }, { endStream: true });
    }
    const far = near.pipe(upstream.request({ ...sent, ":scheme": "http" }));
    let trailers = {};
    far.on("trailers", (received) => {
      trailers = received;
    });
    far.on("response", (headers) => {
      near.respond(headers, { waitForTrailers: true });
      far.pipe(near).on("wantTrailers", () => near.sendTrailers(trailers));
    });
  });
  await new Promise((listening) => front.listen(0, "127.0.0.1", listening));
  onTestFinished(() => {
    front.close();
    upstream.destroy();
  });
  return {
    TEMPORAL_ADDRESS: `127.0.0.1:${front.address().port}`,
    TEMPORAL_TLS_SERVER_CA_CERT_PATH: cert,
    TEMPORAL_TLS_SERVER_NAME: "localhost",
  };
}

test("client and worker both reach a service over TLS with an API key", async () => {
  const temporal = await connectTemporal({ env: { ...(await gateway()), TEMPORAL_API_KEY: API_KEY } });
  await temporal.client.workflow.start("any", { taskQueue: "nobody", workflowId: "over-tls" });
  const { workflowService } = await temporal.workerConnection();
  const seen = await workflowService.describeWorkflowExecution({
    namespace: "default",
    execution: { workflowId: "over-tls" },
  });
  await temporal.close();
  expect(seen.workflowExecutionInfo.type.name).toBe("any");
  expect(temporal.uiUrl).toBeUndefined();
});

test("a refused API key is reported without being repeated, even if the service repeats it", async () => {
  const env = { ...(await gateway()), TEMPORAL_API_KEY: "a-wrong-api-key" };
  const { message } = await connectTemporal({ env }).catch((error) => error);
  expect(message).toMatch(/Temporal at 127.0.0.1:\d+.*unknown key Bearer \[secret\]/);
});

test("an unknown namespace and an unreadable certificate are named", async () => {
  await expect(connectTemporal({ env: { ...server.env, TEMPORAL_NAMESPACE: "absent" } })).rejects.toThrow('"absent"');
  const env = { ...server.env, TEMPORAL_TLS_SERVER_CA_CERT_PATH: join(tempFolder(), "ca.pem") };
  await expect(connectTemporal({ env })).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining("ca.pem"),
  });
});
