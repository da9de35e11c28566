// Records this version's runs in test/fixtures/releases/VERSION, where the tests audit and replay them from then on.
// Run it for each release, and keep the earlier folders: they prove that old runs can still be audited.
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { historyToJSON } from "@temporalio/common/proto-utils";
import { startLeeway, until } from "../dist/bench/support/process.js";
import { SMALL_CASE_DAY as DAY, writeSmallCase } from "../dist/bench/support/small-case.js";
import { listManifests } from "../dist/infra/audit/manifest.js";
import { folderStore } from "../dist/infra/store/index.js";
import { connectTemporal } from "../dist/infra/temporal/index.js";

const { version } = JSON.parse(readFileSync("package.json", "utf8"));
const target = join("test/fixtures/releases", version);
const home = mkdtempSync(join(tmpdir(), "leeway-"));
const place = { cwd: home, env: { LEEWAY_HOME: home } };
const store = folderStore(join(home, "store"));
const temporal = await connectTemporal({ env: { ...process.env, TEMPORAL_ADDRESS: "", ...place.env } });
try {
  await makeRuns();
  rmSync(target, { recursive: true, force: true });
  for (const part of ["runs", "artifacts"]) {
    cpSync(join(store.location, part), join(target, "store", part), { recursive: true });
  }
  await saveParentHistories();
} finally {
  await temporal.close();
  rmSync(home, { recursive: true });
}

/** One run of each workflow and of each ending. */
async function makeRuns() {
  const small = writeSmallCase(home);
  const variant = (name, from, to) => {
    writeFileSync(join(home, name), readFileSync(small, "utf8").replaceAll(from, to));
    return ["run", name, "--day", DAY, "--out", "out"];
  };
  await leeway(0, "run", small, "--day", DAY, "--out", "out");
  await leeway(0, "forecast", small, "--from", DAY, "--to", DAY, "--out", "wind.csv");
  await leeway(3, ...variant("cold.json", '"maxKw":400', '"maxKw":60'));

  const slow = startLeeway(variant("slow.json", '"trainingSteps":100', '"trainingSteps":1000000'), place);
  await slow.printed(/on Temporal/);
  await sleep(3000);
  await slow.stop("SIGINT");

  const worker = startLeeway(["worker"], place);
  try {
    await leeway(0, "schedule", "add", small, "--id", "daily", "--out", "plans");
    await leeway(0, "schedule", "backfill", "daily", "--from", DAY, "--to", DAY);
    await until("the scheduled run ends", async () => (await listManifests(store)).manifests.length === 5);
    await until("its parent ends", async () => (await parents()).every(({ closeTime }) => closeTime));
  } finally {
    await worker.stop();
  }
}

/** A run's manifest is written by its parent workflow, whose own history it therefore cannot hold. */
async function saveParentHistories() {
  mkdirSync(join(target, "histories"));
  for (const [index, { workflowId, type, status }] of (await parents()).entries()) {
    const history = JSON.parse(historyToJSON(await temporal.client.workflow.getHandle(workflowId).fetchHistory()));
    const name = `${index}-${type}-${status.name.toLowerCase()}.json`;
    writeFileSync(join(target, "histories", name), `${JSON.stringify({ workflowId, json: history })}\n`);
  }
}

async function parents() {
  const found = [];
  for await (const workflow of temporal.client.workflow.list()) if (!workflow.parentExecution) found.push(workflow);
  return found;
}

async function leeway(expected, ...args) {
  const { status, stderr } = await startLeeway(args, place).done;
  if (status !== expected) throw new Error(`leeway ${args.join(" ")} gave status ${status}:\n${stderr}`);
}
