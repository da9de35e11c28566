// Uses a release as its users do, by its commands and its API alone, so that it leaves one of all that they store.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { Api } from "../../dist/bench/support/api.js";
import { until } from "../../dist/bench/support/process.js";
import { DAY, worksState } from "./cases.js";

const ONE_DAY = ["--from", DAY, "--to", DAY];
const plan = (name) => ["run", `${name}.json`, "--day", DAY, "--out", name];

/** A run of each kind, and one with each ending. */
export async function runCommands({ files, leeway, start }) {
  await leeway(plan("small"));
  await leeway(["forecast", "small.json", ...ONE_DAY, "--out", "forecast.csv"]);
  await leeway(plan("cold"), { status: 3 });
  const slow = start(plan("slow"));
  await slow.printed(/training/).finally(() => slow.stop("SIGINT"));

  await leeway([...plan("works"), "--engine", "inline"]);
  writeFileSync(join(files, "works.state.json"), JSON.stringify(worksState(120)));
  const from = ["--plan", "works/plan.json", "--at", `${DAY}T14:00Z`, "--state", "works.state.json"];
  await leeway(["replan", "works.json", ...from, "--out", "works-replan"]);
  await leeway(["backtest", "works.json", ...ONE_DAY, "--ways", "leeway,rules,perfect", "--out", "backtest"]);
  await leeway(["study", "town.json", "--day", DAY, "--time-limit", "5", "--out", "study"]);
}

/** A schedule's day: its plan, measurements, and a replan from them at 18:00. Those of 20:00 are left for the tests. */
export async function runSchedule({ files, leeway, start, client }) {
  await leeway(["schedule", "add", "works.json", "--out", "plans"]);
  await leeway(["schedule", "pause", "works"]);
  const server = start(["serve", "--http", "127.0.0.1:0"], { LEEWAY_TOKEN: "recording" });
  try {
    const api = new Api((await server.printed(/Page, API (\S+)/))[1], "recording");
    await leeway(["schedule", "backfill", "works", ...ONE_DAY]);
    await until("the plan is out", () => existsSync(join(files, "plans", DAY, "latest")));
    for (const [time, kwh] of Object.entries({ "18:00": 150, "20:00": 77 })) {
      const works = { ...worksState(kwh).microgrids.works, gridKw: 430, load: { electric: 440 } };
      await api.ask("/v1/schedules/works/measurements", { time: `${DAY}T${time}:00Z`, microgrids: { works } });
    }
    const hour = { start: new Date(`${DAY}T17:30Z`), end: new Date(`${DAY}T18:30Z`) };
    await client.schedule.getHandle("works.replans").backfill({ ...hour, overlap: "BUFFER_ALL" });
    await until("the replan is out", () => existsSync(join(files, "plans", DAY, "replans")));
    await closedWorkflows(client);
  } finally {
    await server.stop();
  }
}

/** A plan with an owner apart, by sealed letters. `parties` holds the settings of each. */
export async function runOwners({ leeway, start }, parties) {
  const owner = start(["worker", "--task-queue", "annex", "--case", "annex.json", "--out", "annex"], parties.annex);
  await leeway(plan("group"), { env: parties.group }).finally(() => owner.stop());
}

/** The exported model and the plan of each case in test/fixtures/cases. */
export async function saveModels({ leeway }, cases, scratch, target) {
  const env = { LEEWAY_HOME: scratch };
  const read = (name) => readFileSync(join(scratch, name), "utf8");
  for (const name of readdirSync(cases)) {
    const path = join(cases, name);
    await leeway(["run", path, "--coordination", "central", "--engine", "inline", "--out", scratch], { env });
    await leeway(["export", path, "--out", join(scratch, "model.lp")], { env });
    const record = { plan: JSON.parse(read("plan.json")), csv: read("schedule.csv"), model: read("model.lp") };
    writeFileSync(join(target, `${name}.gz`), gzipSync(JSON.stringify(record)));
  }
}

export function closedWorkflows(client) {
  return until("every workflow has closed", async () => {
    const found = [];
    for await (const workflow of client.workflow.list()) found.push(workflow);
    return found.every(({ closeTime }) => closeTime) && found;
  });
}
