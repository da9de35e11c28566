/** The whole controller on synthetic sites, through the library: against simple rules, and against its own replans. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { range, total } from "../core/numbers.ts";
import { Random } from "../core/random.ts";
import { backtest, planDay, replan, step } from "../index.ts";
import { tempFolder } from "./support/folders.ts";

const [HISTORY, TESTED] = [35, 7];
const dayAt = (day) => new Date(Date.UTC(2026, 2, 20 + day)).toISOString().slice(0, 10);
const BATTERY = { capacityKwh: 120, maxKw: 40, efficiency: 0.95, initialKwh: 0, responds: true };

/** Load less sun by the hour. Busy and cloudy days come in spells. */
function syntheticNetKw(seed, sunKw) {
  const random = new Random(seed);
  let [busy, cloud] = [0, 0];
  return range(24 * (HISTORY + TESTED)).map((hour) => {
    [busy, cloud] = [0.95 * busy + 0.3 * random.normal(), 0.97 * cloud + 0.25 * random.normal()];
    const shape = Math.max(0, Math.sin((((hour % 24) - 6) * Math.PI) / 14));
    const loadKw = 20 + 30 * Math.exp(-(((hour % 24) - 18) ** 2) / 8) * (1 + 0.2 * busy) + 2 * random.normal();
    return Number((loadKw - (sunKw * shape) / (1 + Math.exp(cloud))).toFixed(2));
  });
}

function caseOf(netKw, buy, grid, more = {}) {
  const folder = tempFolder();
  const rows = netKw.map((kw, hour) => `${new Date(Date.parse(dayAt(0)) + hour * 3.6e6).toISOString()},${kw}`);
  writeFileSync(join(folder, "meter.csv"), ["time,net [kW]", ...rows].join("\n"));
  const site = { id: "a", load: { electric: { history: { file: "meter.csv" } } }, grid, battery: BATTERY };
  const spec = { intraday: { everyMinutes: 120 }, prices: { dayAhead: { buy, sell: 0 } }, microgrids: [site], ...more };
  writeFileSync(join(folder, "case.json"), JSON.stringify(spec));
  return join(folder, "case.json");
}

async function stepsOf(caseFile, to) {
  let text = "";
  const onSteps = (csv) => {
    text = csv;
  };
  await backtest(caseFile, { from: dayAt(HISTORY), to: dayAt(to), ways: ["leeway"], engine: "inline", onSteps });
  const [head, ...rows] = text
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(head.map((name, at) => [name, Number(row[at])])));
}

/** Bills a battery's wishes within its limits. What is left in it counts at the lowest price. */
function billOf(netKw, buy, peakPrice, wanted) {
  let [kwh, cost, peakKw] = [0, 0, 0];
  netKw.forEach((kw, hour) => {
    const outKw = Math.min(40, kwh * 0.95, Math.max(-40, (kwh - 120) / 0.95, wanted(kw, hour, kwh, peakKw)));
    kwh -= outKw > 0 ? outKw / 0.95 : outKw * 0.95;
    cost += Math.max(0, kw - outKw) * buy[hour % 24];
    peakKw = Math.max(peakKw, kw - outKw);
  });
  return cost + peakPrice * peakKw - Math.min(...buy) * kwh;
}

const TIMERS = range(13).flatMap((level) =>
  [6, 16].map((until) => (kw, hour, kwh) => (hour % 24 < until ? Math.min(kw, (kwh - 10 * level) / 0.95) : kw)),
);
const THRESHOLDS = range(40).map((limitKw) => (kw, _hour, _kwh, peakKw) => kw - Math.max(20 + limitKw, peakKw));

test.each([
  ["a timer", [1], 90, range(24).map((hour) => (hour < 6 ? 0.12 : hour < 16 || hour > 21 ? 0.2 : 0.4)), 0, TIMERS],
  // A week has one peak, so luck decides any one site.
  ["a peak threshold", [2, 3, 4], 30, range(24).map(() => 0.15), 12, THRESHOLDS],
])("it is no dearer than %s that was tuned on the four weeks before", async (_, seeds, sunKw, buy, price, rules) => {
  const bills = { own: 0, rule: 0, idle: 0 };
  for (const seed of seeds) {
    const netKw = syntheticNetKw(seed, sunKw);
    const [before, tested] = [netKw.slice(24 * (HISTORY - 28), 24 * HISTORY), netKw.slice(24 * HISTORY)];
    const grid = { maxKw: 300, ...(price > 0 && { peakCharge: { price } }) };
    const steps = await stepsOf(caseOf(netKw, buy, grid), HISTORY + TESTED - 1);
    const [rule] = rules.toSorted((one, other) => billOf(before, buy, price, one) - billOf(before, buy, price, other));
    bills.own += billOf(tested, buy, price, (_kw, hour) => steps[hour].batteryKw);
    bills.rule += billOf(tested, buy, price, rule);
    bills.idle += billOf(tested, buy, price, () => 0);
  }
  expect(bills.own).toBeLessThan(bills.rule);
  expect(bills.own).toBeLessThan(0.9 * bills.idle);
});

test("a backtest's set-points are those of a plan, its replans and `step`, and no later reading changes them", async () => {
  const netKw = syntheticNetKw(3, 60).slice(0, 24 * (HISTORY + 1));
  const buy = range(24).map((hour) => (hour < 6 ? 0.1 : 0.3));
  const grid = { maxKw: 300, peakCharge: { price: 5 } };
  const caseWith = (kw) => caseOf(kw, buy, grid, { intraday: { everyMinutes: 360 } });
  const caseFile = caseWith(netKw);
  const steps = await stepsOf(caseFile, HISTORY);

  let plan = await planDay(caseFile, { day: dayAt(HISTORY), engine: "inline" });
  let microgrids = {};
  const served = [];
  for (const hour of range(24)) {
    const at = `${dayAt(HISTORY)}T${String(hour).padStart(2, "0")}:00Z`;
    if (hour % 6 === 0) plan = await replan(caseFile, { plan, at, state: { microgrids }, engine: "inline" });
    const lived = step({ plan, step: hour % 6, microgrids }, { a: { "load.electric": netKw[24 * HISTORY + hour] } });
    served.push(lived.microgrids.a.devices.battery.kw);
    microgrids = lived.next.microgrids;
  }
  expect(served).toEqual(steps.map(({ batteryKw }) => expect.closeTo(batteryKw, 6)));
  expect(total(served.map(Math.abs))).toBeGreaterThan(50);

  const changed = await stepsOf(caseWith(netKw.map((kw, hour) => (hour >= 24 * HISTORY + 15 ? kw + 25 : kw))), HISTORY);
  expect(changed.slice(0, 15)).toEqual(steps.slice(0, 15));
  expect(changed[15]).not.toEqual(steps[15]);
});
