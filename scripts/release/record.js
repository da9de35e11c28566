// Records what a release stores in test/fixtures/releases/VERSION, where the tests open all of it from then on.
// Usage: node scripts/release/record.js [ROOT OF ANOTHER BUILD] [ITS VERSION]
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { historyToJSON } from "@temporalio/common/proto-utils";
import { start as startProgram } from "../../dist/bench/support/process.js";
import { connectTemporal } from "../../dist/infra/temporal/index.js";
import { writeCases } from "./cases.js";
import { closedWorkflows, runCommands, runOwners, runSchedule, saveModels } from "./runs.js";

const [root = ".", version = JSON.parse(readFileSync(join(root, "package.json"), "utf8")).version] =
  process.argv.slice(2);
const target = join("test/fixtures/releases", version);
if (existsSync(target)) {
  console.error(`${target}  Release ${version} is recorded already. Raise the version in package.json.`);
  process.exit(1);
}

const home = mkdtempSync(join(tmpdir(), "leeway-"));
const record = join(home, "record");
const [files, store, histories, models] = ["files", "store", "histories", "models"].map((name) => {
  mkdirSync(join(record, name), { recursive: true });
  return join(record, name);
});
const { client, address, close } = await connectTemporal({
  env: { ...process.env, TEMPORAL_ADDRESS: "", LEEWAY_HOME: home },
});
try {
  const release = { files, client, start, leeway };
  const parties = {
    group: { LEEWAY_KEY_FILE: join(home, "group.pem") },
    annex: { LEEWAY_HOME: join(home, "annex") },
  };
  const keyOf = async (env) => (await leeway(["key"], { env })).trim();
  writeCases(files, { group: await keyOf(parties.group), annex: await keyOf(parties.annex) });
  await runCommands(release);
  await runSchedule(release);
  await runOwners(release, parties);
  await saveModels(release, resolve("test/fixtures/cases"), join(home, "scratch"), models);
  await saveSchedules();
  await saveHistories();
  cpSync(record, target, {
    recursive: true,
    filter: (path) => !/\.html$|latest$|store.(index|checkpoints)/.test(path),
  });
} finally {
  await close();
  rmSync(home, { recursive: true });
}

/** The schedules as Temporal keeps them, and the folder that their paths lie in. */
async function saveSchedules() {
  const schedules = [];
  for await (const { scheduleId } of client.schedule.list()) {
    const { spec, action, policies } = await client.schedule.getHandle(scheduleId).describe();
    const { typedSearchAttributes: _typed, searchAttributes: _plain, ...started } = action;
    schedules.push({ scheduleId, spec, action: started, policies });
  }
  writeFileSync(join(record, "schedules.json"), `${JSON.stringify({ folder: files, schedules }, null, 1)}\n`);
}

/** One history for each ending of the workflows around a run, which no manifest holds. */
async function saveHistories() {
  for (const { workflowId, runId, type, status } of await closedWorkflows(client)) {
    if (existsSync(join(store, "runs", workflowId))) continue;
    const json = JSON.parse(historyToJSON(await client.workflow.getHandle(workflowId, runId).fetchHistory()));
    const name = `${type}-${status.name.toLowerCase()}.json.gz`;
    // A failure's stack names the folder of the build.
    writeFileSync(join(histories, name), gzipSync(JSON.stringify({ workflowId, json }).replaceAll(resolve(root), "")));
  }
}

function start(args, env) {
  const own = env?.LEEWAY_HOME ? env : { LEEWAY_HOME: home, LEEWAY_STORE: store, ...env };
  const place = { cwd: files, env: { TEMPORAL_ADDRESS: address, ...own } };
  return startProgram(process.execPath, [resolve(root, "dist/cli/main.js"), ...args], place);
}

async function leeway(args, { status: expected = 0, env } = {}) {
  const { status, stdout, stderr } = await start(args, env).done;
  if (status !== expected) throw new Error(`leeway ${args.join(" ")} gave status ${status}:\n${stderr}`);
  return stdout;
}
