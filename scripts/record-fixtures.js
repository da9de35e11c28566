// Records this version's runs in test/fixtures/releases/VERSION, where the tests audit and replay them from then on.
// Run it for each release, and keep the earlier folders: they prove that old runs can still be audited.
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { historyToJSON } from "@temporalio/common/proto-utils";
import { listManifests } from "../dist/activities/runs/manifest.js";
import { startLeeway, until } from "../dist/bench/support/process.js";
import { SMALL_CASE_DAY as DAY, writeSmallCase } from "../dist/bench/support/small-case.js";
import { folderStore } from "../dist/infra/store/index.js";
import { connectTemporal } from "../dist/infra/temporal/index.js";

const { version } = JSON.parse(readFileSync("package.json", "utf8"));
const target = join("test/fixtures/releases", version);
const home = mkdtempSync(join(tmpdir(), "leeway-"));
const place = { cwd: home, env: { LEEWAY_HOME: home } };
const store = folderStore(join(home, "store"));
const temporal = await connectTemporal({ env: { ...process.env, TEMPORAL_ADDRESS: "", ...place.env } });
const small = writeSmallCase(home);
const spec = JSON.parse(readFileSync(small, "utf8"));
const [town, farm] = spec.microgrids;
try {
  await makeStoredRuns();
  const stored = (await listManifests(store)).manifests.map(({ runId }) => runId);
  rmSync(target, { recursive: true, force: true });
  for (const part of ["runs", "artifacts"]) {
    cpSync(join(store.location, part), join(target, "store", part), { recursive: true });
  }
  await makeLongRuns();
  await saveHistoriesBut(stored);
} finally {
  await temporal.close();
  rmSync(home, { recursive: true });
}

/** A run with each ending, a forecast and a scheduled run. They are kept whole, to be audited. */
async function makeStoredRuns() {
  const run = (casePath) => ["run", casePath, "--day", DAY, "--out", "out"];
  await leeway(0, ...run(small));
  await leeway(0, "forecast", small, "--from", DAY, "--to", DAY, "--out", "wind.csv");
  await leeway(3, ...run(caseOf("cold", { ...town, load: { heat: 5000 } })));

  const slow = startLeeway(run(caseOf("slow", { ...farm, wind: { ...farm.wind, trainingSteps: 1_000_000 } })), place);
  await slow.printed(/training/).finally(() => slow.stop("SIGINT"));

  await withWorkers([[]], async () => {
    await leeway(0, "schedule", "add", caseOf("daily", town), "--id", "daily", "--out", "plans");
    await leeway(0, "schedule", "pause", "daily");
    await leeway(0, "schedule", "backfill", "daily", "--from", DAY, "--to", DAY);
    await until("the scheduled run ends", async () => (await listManifests(store)).manifests.length === 5);
    await closedWorkflows();
  });
}

/** The other workflows. Their artifacts are many, so only their histories are kept, to be replayed. */
async function makeLongRuns() {
  const site = caseOf("site", { ...farm, wind: { ...farm.wind, trainingSteps: 20 } });
  await leeway(0, "backtest", site, "--from", DAY, "--to", DAY, "--out", "backtest");
  await leeway(0, "study", site, "--days", "1", "--time-limit", "1", "--out", "study");
  // Two owners apart take enough events for the workflow to continue as new.
  const group = caseOf("group", ...spec.microgrids.map(({ id }) => ({ id, taskQueue: id })));
  const owners = spec.microgrids.map((own) => ["--task-queue", own.id, "--case", caseOf(own.id, own)]);
  await withWorkers(owners, () => leeway(0, "run", group, "--day", DAY, "--out", "out"));
}

/** Among them are the parent workflows: each writes its run's manifest, which so cannot hold the parent's history. */
async function saveHistoriesBut(stored) {
  mkdirSync(join(target, "histories"));
  const others = (await closedWorkflows()).filter(({ workflowId }) => !stored.includes(workflowId));
  for (const [index, { workflowId, runId, type, status }] of others.entries()) {
    const json = JSON.parse(historyToJSON(await temporal.client.workflow.getHandle(workflowId, runId).fetchHistory()));
    const name = `${type}-${status.name.toLowerCase()}-${index}.json.gz`;
    writeFileSync(join(target, "histories", name), gzipSync(JSON.stringify({ workflowId, json })));
  }
}

function closedWorkflows() {
  return until("every workflow has closed", async () => {
    const found = [];
    for await (const workflow of temporal.client.workflow.list()) found.push(workflow);
    return found.every(({ closeTime }) => closeTime) && found;
  });
}

function caseOf(name, ...microgrids) {
  const path = join(home, `${name}.json`);
  writeFileSync(path, JSON.stringify({ ...spec, microgrids, tieLines: microgrids.length > 1 ? spec.tieLines : [] }));
  return path;
}

async function withWorkers(argumentsOfEach, use) {
  const workers = argumentsOfEach.map((args) => startLeeway(["worker", ...args], place));
  await use().finally(() => Promise.all(workers.map((worker) => worker.stop())));
}

async function leeway(expected, ...args) {
  const { status, stderr } = await startLeeway(args, place).done;
  if (status !== expected) throw new Error(`leeway ${args.join(" ")} gave status ${status}:\n${stderr}`);
}
