/** The size of a store and of `--out` that are pruned after each day: node dist/bench/prune.js [--days 40] [--keep 7] */
import { lstatSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { logbookOf } from "../activities/schedules/logbook.ts";
import { auditRun } from "../app/audit.ts";
import { createWorker } from "../app/engines/worker.ts";
import { openRuns } from "../app/open-runs.ts";
import { prune } from "../app/prune.ts";
import { endedRuns } from "../app/runs.ts";
import { addSchedule, backfill } from "../app/schedules.ts";
import { range, total } from "../core/numbers.ts";
import { addDays } from "../core/series/index.ts";
import { MINUTE_MS } from "../core/series/zone.ts";
import { syntheticFiles } from "../core/synthetic/index.ts";
import { folderStore } from "../infra/store/index.ts";
import { connectTemporal } from "../infra/temporal/index.ts";
import { until } from "./support/process.ts";

const FIRST_DAY = "2025-07-01";
const HISTORY_DAYS = 120;
/** Over the size after ten days. The kept runs need one model on some days, and two on others. */
const MOST_GROWTH = 1.5;
/** Five-minute means, the copy that forecasts read and the logbook's days are kept for three years, so they are counted apart. */
const LASTING = ["measurements/", "artifacts/measured/", "schedules/site/log/"];

const { values } = parseArgs({
  options: { days: { type: "string", default: "40" }, keep: { type: "string", default: "7" } },
});
const [days, keepRuns] = [Number(values.days), Number(values.keep)];
const folder = mkdtempSync(join(tmpdir(), "leeway-prune-"));
const store = folderStore(join(folder, "store"));
const site = { id: "site", occupants: "homes", peakElectricKw: 300, peakHeatKw: 100, windKw: 400 } as const;
const period = { firstDay: addDays(FIRST_DAY, -HISTORY_DAYS), lastDay: addDays(FIRST_DAY, days), timezone: "UTC" };
const files = syntheticFiles([site], period, 1);

const temporal = await connectTemporal({ env: { ...process.env, TEMPORAL_ADDRESS: "", LEEWAY_HOME: folder } });
const { client, namespace } = temporal;
const worker = await createWorker({ connection: await temporal.workerConnection(), client, namespace, store });
const working = worker.run();
try {
  await simulateDays();
} finally {
  worker.shutdown();
  await working.finally(temporal.close);
  rmSync(folder, { recursive: true });
}

async function simulateDays(): Promise<void> {
  const timing = { timezone: "UTC", at: "10:00", deadlineMinutes: 60, ownerTimeoutSeconds: 1 };
  const settings = { coordination: "admm", algorithm: "fast" } as const;
  const schedule = {
    scheduleId: "site",
    casePath: writeCase(),
    outDir: join(folder, "plans"),
    seed: 1,
    settings,
    ...timing,
  };
  await addSchedule(client, schedule, store);
  let removedBytes = 0;
  let level: number[] | undefined;
  console.log(
    "| day | runs kept | of them audited | objects | store, MB | --out, MB | measurements and logbook, MB | all with nothing removed, MB |\n|---|---|---|---|---|---|---|---|",
  );
  for (let count = 1; count <= days; count++) {
    const day = addDays(FIRST_DAY, count - 1);
    growFiles(day);
    await backfill(client, schedule, day, day);
    await until(`${day} is planned`, async () => (await endedRuns(store)).runs[0]?.day === day, 600_000);
    await until("its workflow has closed", async () => (await openRuns(client)).length === 0);
    await measure(day);
    const { kept, removed, published } = await prune(store, { keepRuns, client });
    removedBytes += removed.bytes + published.bytes;
    if (count % 10 !== 0) continue;
    const { runs } = await endedRuns(store);
    let good = 0;
    for (const { runId, status } of runs)
      good += Number(status === "completed" && (await auditRun(store, runId)).passed);
    const lasting = (await Promise.all(LASTING.map((prefix) => store.entries(prefix)))).flat();
    const lastingBytes = total(lasting.map(({ bytes }) => bytes));
    const now = [kept.bytes - lastingBytes, bytesIn(schedule.outDir)];
    level ??= now;
    if (good < runs.length || level.some((bytes, at) => now[at] > MOST_GROWTH * bytes)) process.exitCode = 1;
    const sizes = [...now, lastingBytes, total(now) + lastingBytes + removedBytes].map((bytes) =>
      (bytes / 1e6).toFixed(2),
    );
    console.log(`| ${[count, runs.length, good, kept.objects, ...sizes].join(" | ")} |`);
  }
}

/** A reading each minute. */
async function measure(day: string): Promise<void> {
  const added = range(24 * 60).map((minute) => {
    const [timeMs, electric] = [Date.parse(day) + minute * MINUTE_MS, 150 + (minute % 23)];
    const microgrids = { site: { gridKw: electric - 50, load: { electric } } };
    return logbookOf(store, "site").add({ timeMs, receivedMs: timeMs, microgrids });
  });
  await Promise.all(added);
}

function bytesIn(path: string): number {
  const found = lstatSync(path);
  return found.isDirectory() ? total(readdirSync(path).map((name) => bytesIn(join(path, name)))) : found.size;
}

/** As an operator's export of the last few months: each day it gains that day's rows and loses the oldest. */
function growFiles(day: string): void {
  const [from, until] = [addDays(day, -HISTORY_DAYS), addDays(day, 1)];
  for (const [name, text] of files) {
    const lines = text.split("\n").filter((line) => !/^\d/.test(line) || (line >= from && line < until));
    writeFileSync(join(folder, name), lines.join("\n"));
  }
}

function writeCase(): string {
  const history = { file: "site-wind.csv", column: "Power [kW]", weatherColumns: ["Wind speed [m/s]"] };
  const microgrid = {
    id: "site",
    load: { electric: { file: "site.csv", column: "Electricity [kW]" } },
    wind: { capacityKw: 400, history, trainingSteps: 20, samples: 100, maxModelAgeDays: 9 },
    grid: { maxKw: 800 },
  };
  const prices = { dayAhead: { buy: 0.12, sell: 0.04 }, realTime: { buy: 0.24, sell: 0.02 } };
  const path = join(folder, "case.json");
  writeFileSync(path, JSON.stringify({ prices, microgrids: [microgrid] }));
  return path;
}
