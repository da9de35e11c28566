/**
 * A set-point's time against what is stored: node dist/bench/set-points.js [--rounds 200]
 * Each is asked for after a new reading, so that no earlier answer serves. Exits 1 if it takes twice as long as after one day.
 */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { allowedSchedule } from "../activities/runtime/allowed.ts";
import { addRevision } from "../activities/schedules/in-force.ts";
import { Live } from "../app/live/index.ts";
import { planDay } from "../app/plan.ts";
import { pointBelow, range } from "../core/numbers.ts";
import { dayStartMs } from "../core/series/horizon.ts";
import { DAY_MS, formatInstant, HOUR_MS } from "../core/series/zone.ts";
import { Journal } from "../infra/measurements/index.ts";
import { Artifacts, folderStore } from "../infra/store/index.ts";
import type { ScheduleSettings } from "../workflows/requests.ts";
import { Depot, TIMEZONE } from "./support/depot.ts";

const DAY = "2026-03-20";
const MOST_RATIO = 2;
/** Seconds between readings today, and the days before it, which have one each quarter hour. */
const STORED = { "one day": [60, 0], "ten times as many": [6, 0], "a year": [60, 365] };

const { values } = parseArgs({ options: { rounds: { type: "string", default: "200" } } });
const folder = mkdtempSync(join(tmpdir(), "leeway-bench-"));
process.env.LEEWAY_HOME = folder;
const dayMs = dayStartMs(DAY, TIMEZONE);
let nowMs = dayMs + 17.75 * HOUR_MS;
const reading = (ms: number) => {
  const electric = 110 + 5 * Math.sin(ms);
  const devices = { battery: { kw: 0, kwh: 100 }, engine: { kw: 0 }, roof: { kw: 10 } };
  return { depot: { gridKw: electric - 10, load: { electric }, devices } };
};

try {
  const casePath = join(folder, "case.json");
  writeFileSync(casePath, JSON.stringify(new Depot(1).content));
  const plan = await planDay(casePath, { day: DAY, engine: "inline" });
  const plants = [];
  for (const [name, [seconds, days]] of Object.entries(STORED)) {
    const store = folderStore(join(folder, name));
    const artifacts = new Artifacts(store);
    await allowedSchedule(store, "depot").write({
      scheduleId: "depot",
      casePath,
      timezone: TIMEZONE,
    } as ScheduleSettings);
    await addRevision(artifacts, "depot", DAY, await artifacts.putJson("plan", plan));
    const times = [
      ...range(96 * days).map((place) => dayMs - days * DAY_MS + (place * HOUR_MS) / 4),
      ...range((nowMs - dayMs) / 1000 / seconds).map((place) => dayMs + 1000 * seconds * place),
    ];
    const journal = new Journal(store, "depot");
    await Promise.all(times.map((ms) => journal.add({ timeMs: ms, receivedMs: ms, microgrids: reading(ms) })));
    const client = () => {
      throw new Error("Set-points need no Temporal.");
    };
    const live = new Live({ client, store, log: () => {} }, { now: () => nowMs, staleAfterMs: DAY_MS });
    plants.push({ name, stored: times.length, schedule: await live.schedule("depot"), tookMs: [] as number[] });
  }
  for (const _ of range(Number(values.rounds))) {
    nowMs += 1000;
    for (const { schedule, tookMs } of plants) {
      await schedule.measure({ time: formatInstant(nowMs), microgrids: reading(nowMs) });
      const began = performance.now();
      await schedule.setpoints(nowMs);
      tookMs.push(performance.now() - began);
    }
  }
  const medians = plants.map(({ tookMs }) =>
    pointBelow(
      tookMs.toSorted((one, other) => one - other),
      0.5,
    ),
  );
  console.log("| stored | readings | median, ms | ratio | the first after a start, ms |\n|---|---|---|---|---|");
  plants.forEach(({ name, stored, tookMs }, at) => {
    const figures = [medians[at], medians[at] / medians[0]].map((value) => value.toFixed(2));
    console.log(`| ${[name, stored, ...figures, tookMs[0].toFixed(0)].join(" | ")} |`);
  });
  if (!(Math.max(...medians) <= MOST_RATIO * medians[0])) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
