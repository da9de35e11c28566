import { writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { openStore } from "../../../infra/store/index.ts";
import { s3Client } from "../../../infra/store/s3-client.ts";
import { s3Settings } from "../../../infra/store/s3-settings.ts";
import { startS3, tempFolder } from "../../support/index.ts";

const s3 = await startS3();
const { AWS_ACCESS_KEY_ID: id, AWS_SECRET_ACCESS_KEY: secret, ...keyless } = s3.env("credentials");

/** Amazon's chain reads the process's own settings. It is left only what the test gives it, and no instance to ask. */
function open(env) {
  const absent = join(tempFolder(), "absent");
  const files = { AWS_CONFIG_FILE: absent, AWS_SHARED_CREDENTIALS_FILE: absent };
  for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) vi.stubEnv(name, undefined);
  const settings = { ...keyless, ...files, ...env, AWS_EC2_METADATA_DISABLED: "true" };
  for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value);
  return openStore();
}

async function serve(answer): Promise<string> {
  const server = createServer(answer);
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

function profileFile(name: string, secretKey: string, path = join(tempFolder(), "credentials")) {
  writeFileSync(path, `[${name}]\naws_access_key_id = ${id}\naws_secret_access_key = ${secretKey}\n`);
  return path;
}

test("the default profile serves where no keys are set, and with no source the settings are named", async () => {
  const store = await open({ AWS_SHARED_CREDENTIALS_FILE: profileFile("default", secret) });
  expect(await store.create("default", Buffer.from("1"))).toBe(true);
  await expect((await open({})).get("absent")).rejects.toThrow(/needs AWS_ACCESS_KEY_ID.*AWS_PROFILE/);
});

test("a profile whose keys are refused is named, and is read again once it has new ones", async () => {
  const path = profileFile("plant", "an-old-secret");
  const store = await open({ AWS_PROFILE: "plant", AWS_SHARED_CREDENTIALS_FILE: path });
  await expect(store.get("absent")).rejects.toThrow("Check or renew the keys of the AWS profile");
  profileFile("plant", secret, path);
  expect(await store.get("absent")).toBeUndefined();
  const misspelt = await open({ AWS_PROFILE: "plnat", AWS_SHARED_CREDENTIALS_FILE: path });
  await expect(misspelt.get("absent")).rejects.toThrow("an AWS_PROFILE that exists");
});

test.each(["eu-west-2", "mx-central-1", "ap-southeast-7"])("a bucket in %s is addressed there", async (region) => {
  const client = s3Client(s3Settings("s3://plans", { AWS_REGION: region }), {
    accessKeyId: id,
    secretAccessKey: secret,
  });
  // Signing an address sends nothing.
  expect(new URL(await client.presignedGetObject("plans", "key")).host).toBe(`plans.s3.${region}.amazonaws.com`);
});

test("a role's keys are kept while they last, and renewed before they expire", async () => {
  const lifetimesMs = [1000, 3_600_000];
  let asked = 0;
  const uri = await serve((_, reply) => {
    const Expiration = new Date(Date.now() + lifetimesMs[asked++]).toISOString();
    reply.end(JSON.stringify({ AccessKeyId: id, SecretAccessKey: secret, Token: "", Expiration }));
  });
  const store = await open({ AWS_CONTAINER_CREDENTIALS_FULL_URI: uri });
  for (let request = 0; request < 3; request++) {
    await store.put("role", Buffer.from("1"));
    await sleep(1100);
  }
  expect(asked).toBe(2);
});

test.each([
  ["only its own prefix finds a key absent", true],
  ["nothing is told which permissions it needs", false],
])("where absent keys are denied, as on Amazon, one who may list %s", async (_, mayList) => {
  const url = await serve((near, reply) => {
    const { method, url: path, headers } = near;
    const far = request({ host: "127.0.0.1", port: s3.port, method, path, headers }, (answer) => {
      if (answer.statusCode !== 404 && (mayList || !path.includes("list-type"))) {
        return answer.pipe(reply.writeHead(answer.statusCode, answer.headers));
      }
      answer.resume();
      reply.writeHead(403).end("<Error><Code>AccessDenied</Code><Message>Access Denied</Message></Error>");
    });
    near.pipe(far);
  });
  const getting = (await openStore({ ...s3.env("denied"), AWS_ENDPOINT_URL: url })).get("absent");
  if (mayList) expect(await getting).toBeUndefined();
  else await expect(getting).rejects.toThrow("s3:ListBucket");
});
