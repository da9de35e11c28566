import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { start } from "../../../bench/support/process.ts";
import { processesOf } from "../../../bench/support/servers.ts";
import { builtFile } from "../../../infra/paths.ts";
import { connectTemporal } from "../../../infra/temporal/index.ts";
import { tempFolder, until } from "../../support/index.ts";

const NONE = { servers: [], keepers: [] };
const connect = (home) => connectTemporal({ env: { ...process.env, TEMPORAL_ADDRESS: "", LEEWAY_HOME: home } });
const begin = ({ client }, workflowId) => client.workflow.start("any", { taskQueue: "nobody", workflowId });
const statusOf = async ({ client }, workflowId) => (await client.workflow.getHandle(workflowId).describe()).status.name;

/** Another process that uses the server until it is killed. */
async function otherUser(home) {
  const module = JSON.stringify(pathToFileURL(builtFile("infra/temporal/index.js")));
  const code = `import(${module}).then((m) => m.connectTemporal()).then((t) => console.log("at", t.address))`;
  const user = start(process.execPath, ["-e", code], { env: { LEEWAY_HOME: home } });
  onTestFinished(() => user.stop("SIGKILL"));
  return { ...user, address: (await user.printed(/at (\S+:\d+)\n/))[1] };
}

test("the server has gone when its last user closes, and remembers its workflows at the next start", async () => {
  const home = tempFolder();
  const first = await connect(home);
  await begin(first, "kept");
  await first.close();
  expect(processesOf(home).servers).toEqual([]);
  const second = await connect(home);
  expect(await statusOf(second, "kept")).toBe("RUNNING");
  await second.close();
});

test.runIf(process.platform === "linux")(
  "the server is on loopback, with no UI, no HTTP API and no way to delete all",
  async () => {
    const home = tempFolder();
    const temporal = await connect(home);
    const [pid] = processesOf(home).servers;
    const sockets = execFileSync("ls", ["-l", `/proc/${pid}/fd`], { encoding: "utf8" });
    const places = execFileSync("cat", [`/proc/${pid}/net/tcp`, `/proc/${pid}/net/tcp6`], { encoding: "utf8" })
      .split("\n")
      .map((line) => line.trim().split(/\s+/))
      .filter((fields) => fields[3] === "0A" && sockets.includes(`socket:[${fields[9]}]`))
      .map((fields) => fields[1].split(":"));
    onTestFinished(temporal.close);
    expect(new Set(places.map(([host]) => host))).toEqual(new Set(["0100007F"]));
    const asked = places.map(([, port]) =>
      fetch(`http://127.0.0.1:${Number.parseInt(port, 16)}/api/v1/namespaces`).then(({ status }) => status, String),
    );
    const statuses = await Promise.all(asked);
    expect([temporal.uiUrl, statuses.includes(403), statuses.includes(200)]).toEqual([undefined, true, false]);
    const { operatorService, workflowService } = temporal.client.connection;
    await expect(operatorService.deleteNamespace({ namespace: "default" })).rejects.toThrow("protected");
    const batch = {
      namespace: "default",
      visibilityQuery: "WorkflowType='any'",
      jobId: "all",
      reason: "test",
      terminationOperation: {},
    };
    await expect(workflowService.startBatchOperation(batch)).rejects.toThrow(/disabled/i);
  },
);

test("users who start at once share one server, and kill -9 of them all leaves no process", async () => {
  const home = tempFolder();
  const users = await Promise.all([otherUser(home), otherUser(home), otherUser(home)]);
  expect(new Set(users.map((user) => user.address)).size).toBe(1);
  expect(processesOf(home).servers).toHaveLength(1);
  await Promise.all(users.map((user) => user.stop("SIGKILL")));
  await expect.poll(() => processesOf(home), { timeout: 30_000 }).toEqual(NONE);
});

test("the server outlives the process that started it while another uses it", async () => {
  const home = tempFolder();
  const starter = await otherUser(home);
  const joiner = await connect(home);
  const before = processesOf(home);
  await starter.stop("SIGKILL");
  await begin(joiner, "later");
  expect(processesOf(home)).toEqual(before);
  await joiner.close();
  expect(processesOf(home).servers).toEqual([]);
});

test.each(["servers", "keepers"])("after kill -9 of one of the %s, the same client carries on", async (victims) => {
  const home = tempFolder();
  const temporal = await connect(home);
  await begin(temporal, "kept");
  const before = processesOf(home);
  process.kill(before[victims][0], "SIGKILL");
  await until("a new server runs", () => processesOf(home).servers.some((pid) => pid !== before.servers[0]));
  expect(await until("it answers", () => statusOf(temporal, "kept").catch(() => undefined))).toBe("RUNNING");
  expect(processesOf(home).servers).toHaveLength(1);
  await temporal.close();
  expect(processesOf(home).servers).toEqual([]);
});

test("a process that merely has the id of an earlier server is left alone", async () => {
  const home = tempFolder();
  const bystander = start(process.execPath, ["-e", "setInterval(() => {}, 1000)"]);
  writeFileSync(join(home, "temporal.db.pid"), String(bystander.child.pid));
  await (await connect(home)).close();
  await bystander.stop("SIGTERM");
  expect(bystander.child.signalCode).toBe("SIGTERM");
});

test("a damaged database is named, and nothing is left running", async () => {
  const home = tempFolder();
  writeFileSync(join(home, "temporal.db"), "not a database ".repeat(1000));
  await expect(connect(home)).rejects.toMatchObject({
    name: "NoServerError",
    message: expect.stringMatching(/temporal\.db.*not a database/),
  });
  await expect.poll(() => processesOf(home), { timeout: 30_000 }).toEqual(NONE);
});
