/**
 * A simulated depot lives through the real server, Temporal and a broker twice: as it should, and with seeded faults.
 * node dist/bench/plant-drill.js [--from 2026-03-01] [--days 60] [--seed 1] [--often 1]
 * Exits 1 if a set-point breaks a limit or a service mark, a need is not met, the faults move the bill by 2 %,
 * or a month's statement without faults differs from the bill that the depot has kept itself.
 */
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import type { SiteMeasurement } from "../core/live/measurement.ts";
import { Random } from "../core/random.ts";
import { addDays, dayAt, dayStartMs } from "../core/series/horizon.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../core/series/zone.ts";
import type { Statement } from "../core/statement/statement.ts";
import { connectTemporal } from "../infra/temporal/index.ts";
import { startBroker } from "./support/broker.ts";
import { ClockedServer } from "./support/clocked.ts";
import { Depot, TIMEZONE } from "./support/depot.ts";
import { Link } from "./support/depot-link.ts";

const MOST_EXCESS = 0.02;
/** Hours after midnight: when the operator works on the engine, tomorrow is planned, and every fourth evening is replanned. */
const AT = { service: 9, plan: 13, replan: 19 };
/** How often each fault comes in 60 days. */
const FAULTS = {
  ...{ "no reading": 15, watts: 15, spike: 15, "false content": 15, "clock ahead": 15, "unknown name": 15, late: 30 },
  ...{
    rerun: 5,
    rename: 4,
    "broken case": 3,
    "damaged record": 15,
    "server killed": 3,
    "run killed": 2,
    "broker killed": 2,
  },
};
type Fault = keyof typeof FAULTS;

const text = (fallback: string) => ({ type: "string", default: fallback }) as const;
const { values } = parseArgs({
  options: { from: text("2026-03-01"), days: text("60"), seed: text("1"), often: text("1") },
});
const [days, seed, often] = [values.days, values.seed, values.often].map(Number);
const [firstMs, endMs] = [0, days].map((count) => dayStartMs(addDays(values.from, count), TIMEZONE));
const folder = mkdtempSync(join(tmpdir(), "leeway-drill-"));
try {
  // Side by side, since each spends much of its time waiting. Both must have ended before the folder goes.
  const lives = [live("faulty", drawFaults()), live("clean", new Map())];
  await Promise.allSettled(lives);
  const [faulty, clean] = await Promise.all(lives);
  const excess = faulty.billFor() / clean.billFor() - 1;
  console.log(`The faults changed the bill by ${(100 * excess).toFixed(2)} %.`);
  if (!(Math.abs(excess) <= MOST_EXCESS) || faulty.breaches.length + clean.breaches.length > 0) process.exitCode = 1;
} finally {
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}

/** By the hour's start. */
function drawFaults(): Map<number, Fault[]> {
  const [random, faults] = [new Random(seed + 1), new Map<number, Fault[]>()];
  for (const [fault, count] of Object.entries(FAULTS) as [Fault, number][]) {
    const times = Math.ceil((count * often * days) / 60);
    for (let left = times; left > 0; left--) {
      const ms = firstMs + Math.floor(random.between(1, (endMs - firstMs) / HOUR_MS)) * HOUR_MS;
      faults.set(ms, [...(faults.get(ms) ?? []), fault]);
    }
    console.log(`${times} × ${fault}`);
  }
  return faults;
}

async function live(id: string, faults: Map<number, Fault[]>): Promise<Depot> {
  const home = join(folder, id);
  mkdirSync(home);
  const temporal = await connectTemporal({ env: { ...process.env, TEMPORAL_ADDRESS: "", LEEWAY_HOME: home } });
  const broker = await startBroker(home);
  const server = new ClockedServer(home, { TEMPORAL_ADDRESS: temporal.address, ...broker.env });
  const [depot, random, link] = [new Depot(seed), new Random(seed + 2), await Link.open(server, broker, id)];
  const late: { dueMs: number; ms: number; reading: SiteMeasurement }[] = [];
  const note = (error: Error) => depot.note(error.message);
  async function run(rest: "runs" | "replans", day?: string, meanwhile?: () => Promise<void>): Promise<void> {
    const { runId } = await server.api.ask<{ runId: string }>(`${link.route}/${rest}`, { day });
    await meanwhile?.();
    const { status, cause } = await server.ended(runId);
    if (status === "failed") depot.note(`${runId} failed: ${cause}`);
  }
  try {
    server.setClock(firstMs - HOUR_MS);
    await server.add(temporal.client, id, depot.content);
    await server.start();
    await run("runs", values.from);
    for (let ms = firstMs; ms < endMs; ms += HOUR_MS) {
      const [day, has] = [dayAt(ms, TIMEZONE), (fault: Fault) => faults.get(ms)?.includes(fault)];
      const hour = (ms - dayStartMs(day, TIMEZONE)) / HOUR_MS;
      const count = Math.floor((ms - firstMs) / DAY_MS);
      server.setClock(ms);
      if (has("damaged record")) await damage(server, random, day);
      if (has("broker killed")) await broker.restart();
      if (has("server killed")) await server.start();
      if (has("rename")) depot.ids[random.between(0, 1) < 0.5 ? "battery" : "engine"] += "x";
      if (has("rename")) server.writeCase(id, depot.content);
      if (has("broken case")) server.writeCase(id, { ...depot.content, microgirds: [] });

      const reading = depot.begin(ms);
      // The vans' need is known from their own report alone, so that hour's is not held back.
      const isLate = has("late") && Object.values(reading.devices ?? {}).every(({ owedKwh }) => !owedKwh);
      const dueMs = ms + Math.ceil(random.between(1, 30)) * HOUR_MS;
      if (has("clock ahead")) await link.send(ms + 365 * DAY_MS, { devices: { [depot.ids.battery]: { kwh: 0 } } });
      if (isLate) late.push({ dueMs, ms, reading });
      else await link.exchange(ms, falsified(reading, depot, has)).catch(note);
      if (has("broken case")) server.writeCase(id, depot.content);

      // The engine is out for two days in every ten.
      const isOut = [1, 2].includes(count % 10);
      if (hour === AT.service && isOut !== depot.isEngineOut) {
        depot.isEngineOut = isOut;
        await server.api.ask(`${link.route}/service`, {
          microgrid: "depot",
          device: depot.ids.engine,
          available: !isOut,
        });
        await run("replans");
      }
      if (has("rerun")) await run("runs", day);
      if (has("run killed")) await run("replans", undefined, () => server.start());
      else if ((hour === AT.replan && count % 4 === 0) || has("rerun")) await run("replans");
      if (hour === AT.plan) await Promise.all([run("runs", addDays(day, 1)), link.agreesWithBroker().catch(note)]);

      const after = depot.follow((await link.setpoints())?.microgrids.depot);
      const afterMs = ms + 45 * MINUTE_MS;
      server.setClock(afterMs);
      if (isLate) late.push({ dueMs, ms: afterMs, reading: after });
      else await link.send(afterMs, has("spike") ? { ...after, gridKw: 600 } : after);
      for (const one of late) if (one.dueMs === ms) await link.send(one.ms, one.reading);
      if (hour === 0) console.error(`${id} ${day} after ${process.uptime().toFixed(0)} s`);
    }
    server.setClock(endMs);
    await link.exchange(endMs, depot.begin(endMs));
    await report(id, depot, (month) => server.api.ask<Statement>(`${link.route}/statements/${month}`));
    return depot;
  } catch (error) {
    console.error([server.running?.output.stderr.slice(-3000), ...depot.breaches].join("\n"));
    throw error;
  } finally {
    await Promise.all([server.stop(), link.close(), broker.stop()]);
    await temporal.close();
  }
}

function falsified(reading: SiteMeasurement, { ids, kwh }: Depot, has: (fault: Fault) => unknown): SiteMeasurement {
  const devices = { ...reading.devices };
  if (has("watts")) devices[ids.roof] = { kw: 1000 * (devices[ids.roof].kw ?? 0) };
  if (has("false content")) devices[ids.battery] = { kwh: kwh > 100 ? 0 : 200 };
  if (has("unknown name")) devices.pump = { kw: 3 };
  return { load: has("no reading") ? { electric: -9999 } : reading.load, devices };
}

/** Flips a bit in one of the records that the day depends on. */
async function damage({ store }: ClockedServer, random: Random, day: string): Promise<void> {
  const isNear = (key: string) =>
    !/\d{4}-\d\d-\d\d/.test(key) || [-2, -1, 0, 1].some((n) => key.includes(addDays(day, n)));
  const keys = (
    await Promise.all(["allowed/schedules/", "schedules/", "measurements/"].map((one) => store.list(one)))
  ).flat();
  const kindOf = (key: string) => key.split("/", 3).join().replace(/[\d-]/g, "");
  const near = keys.filter(isNear);
  const pick = <T>(all: readonly T[]): T => all[Math.floor(random.between(0, all.length))];
  const kind = pick([...new Set(near.map(kindOf))]);
  const path = join(store.location, pick(near.filter((key) => kindOf(key) === kind)));
  const bytes = readFileSync(path);
  bytes[Math.floor(random.between(0, bytes.length))] ^= 1;
  writeFileSync(path, bytes);
}

async function report(id: string, depot: Depot, statementFor: (month: string) => Promise<Statement>): Promise<void> {
  console.log(`${id}: a bill of ${depot.billFor().toFixed(2)}, with ${depot.breaches.length} breaches`);
  for (const breach of depot.breaches) console.log(`  ${breach}`);
  for (const month of depot.bills.keys()) {
    const { total, saving, measuredShare } = await statementFor(month);
    const stated = `its statement says ${total.toFixed(2)}, with ${saving.toFixed(2)} saved and ${(100 * measuredShare).toFixed(1)} % measured`;
    console.log(`  ${month} cost ${depot.billFor(month).toFixed(2)}; ${stated}`);
    if (id === "clean" && !(Math.abs(total - depot.billFor(month)) < 0.01)) process.exitCode = 1;
  }
}
