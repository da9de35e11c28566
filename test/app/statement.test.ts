import { expect, test } from "vitest";
import { addRevision } from "../../activities/schedules/in-force.ts";
import { STATEMENT_FILES } from "../../app/statement.ts";
import { simulateDay } from "../../core/backtest/day.ts";
import { problemOf } from "../../core/case/index.ts";
import { range, total } from "../../core/numbers.ts";
import { Random } from "../../core/random.ts";
import { addDays } from "../../core/series/horizon.ts";
import { COST_PARTS } from "../../core/simulate/ledger.ts";
import { Artifacts, folderStore } from "../../infra/store/index.ts";
import { hours, planned, solver } from "../core/control/planned.ts";
import { alone } from "../server/alone.ts";
import { leeway, tempFolder } from "../support/index.ts";

const BATTERY = { id: "battery", kind: "battery", capacityKwh: 100, maxKw: 50, efficiency: 0.95, responds: true };
const SUN = hours(0, { 10: 30, 11: 50, 12: 60, 13: 50, 14: 30 });
const prices = { dayAhead: { buy: hours(0.3, { 1: 0.1, 2: 0.1, 3: 0.1, 18: 0.5 }), sell: 0.05 } };
const around = (forecast) => ({
  forecast,
  lower: forecast.map((kw) => 0.8 * kw),
  upper: forecast.map((kw) => 1.2 * kw),
});
const site = (more = {}) => ({ id: "a", load: { electric: 100 }, grid: { maxKw: 400 }, devices: [BATTERY], ...more });

/** A schedule with a plan for each day, whose plant reports once an hour. */
async function running(spec, days, now, store = undefined) {
  const { schedule, store: own } = await alone("site", { now: () => Date.parse(now), store });
  const artifacts = new Artifacts(own);
  for (const day of days)
    await addRevision(artifacts, "site", day, await artifacts.putJson("plan", planned(spec, day)));
  const report = (day, hour, microgrids, minute = 0) =>
    schedule.measure({ time: new Date(Date.parse(day) + (60 * hour + minute) * 60_000).toISOString(), microgrids });
  return { schedule, report };
}

const BILLED = {
  peakCharge: [
    { name: "facility", price: 9, tiers: [{ aboveKw: 100, price: 7 }] },
    { name: "evening", price: 4, when: { days: "mon-fri", hours: "16:00-21:00" } },
    { name: "capacity", price: 2, meanOf: 3 },
  ],
  tariff: { fixed: { amount: 260 }, tiers: [{ aboveKwh: 20_000, addPerKwh: -0.016 }] },
  carbon: { price: 0.02, gridKgPerKwh: 0.4, paid: false },
};

test.each([
  ["a month so far", 2, { peakCharge: { price: 9, soFarKw: 0 } }],
  ["days on a tariff of many parts", 3, BILLED],
])(
  "%s, from a simulated plant's measurements, has the backtest's bills, and its members pay the whole",
  async (_, count, { peakCharge, tariff, carbon }) => {
    const solar = { id: "solar", kind: "solar", ...around(SUN) };
    const grid = { maxKw: 400, peakCharge };
    const rule = { devices: { battery: { charge: "01:00-04:00" } } };
    const spec = {
      ...{ prices, carbon },
      microgrids: [
        site({ load: { electric: around(hours(100, { 18: 160 })) }, grid, devices: [BATTERY, solar], rule, tariff }),
        { id: "=b", load: { electric: 20 } },
      ],
      tieLines: [{ from: "a", to: "=b", maxKw: 50 }],
    };
    const days = range(count).map((ahead) => addDays("2026-02-01", ahead));
    const home = tempFolder();
    const { schedule, report } = await running(spec, days, addDays("2026-02-01", count), folderStore(`${home}/store`));
    const [random, settings] = [new Random(1), { coordination: "central", algorithm: "fast" }];
    const [starts, outcomes] = [{}, { leeway: [], rules: [] }];
    for (const name of days) {
      const vary = (all) => all.map((kw) => kw * random.between(0.8, 1.2));
      const came = { "load.electric": vary(hours(100, { 18: 160 })), solar: vary(SUN) };
      const day = {
        problem: problemOf(spec, name),
        measuredKw: [came, {}],
        actualPrices: [{}, {}],
        plannedMs: 0,
        nextPlannedMs: 0,
      };
      const [[a]] = ["leeway", "rules"].map((way) => {
        const { outcome, ran, next } = simulateDay(solver, {
          way,
          day,
          learnt: [],
          settings,
          seed: 1,
          start: starts[way],
        });
        starts[way] = next;
        outcomes[way].push(outcome);
        return ran;
      });
      const sent = range(24).map((hour) => {
        const devices = { battery: { kw: a.batteryKw[hour] }, solar: { kw: a.solarKw[hour] } };
        const load = { electric: came["load.electric"][hour] };
        return report(name, hour, { a: { gridKw: a.gridKw[hour], load, devices }, "=b": { load: { electric: 20 } } });
      });
      await Promise.all(sent);
    }

    const statement = await schedule.statement("2026-02");
    const sumOf = (way, pick) => expect.closeTo(total(outcomes[way].map(pick)), 3);
    expect(statement).toMatchObject({
      total: sumOf("leeway", ({ cost }) => cost),
      parts: Object.fromEntries(COST_PARTS.map((part) => [part, sumOf("leeway", ({ parts }) => parts[part])])),
      emissionsKg: carbon ? sumOf("leeway", ({ emissionsKg }) => emissionsKg) : null,
      rulesCost: sumOf("rules", ({ cost }) => cost),
      ...{ measuredShare: 1, gaps: [], warnings: [] },
    });
    expect([statement.parts.peak > 900, statement.saving > 100]).toEqual([true, true]);
    // "=b" has no grid, and is never cut off to spare its neighbour a peak.
    expect(statement.parts).toMatchObject({ other: 0, fixed: expect.closeTo((tariff ? 260 : 0) * (count / 28), 3) });
    expect(total(statement.members.map(({ payment }) => payment))).toBeCloseTo(statement.total, 3);

    const place = { cwd: home, env: { LEEWAY_HOME: home } };
    const { stdout } = await leeway(["statement", "site", "--month", "2026-02", "--json", "--out", "out"], place);
    expect(JSON.parse(stdout)).toMatchObject({
      days: statement.days,
      gaps: [{ from: statement.until }],
    });
    expect(STATEMENT_FILES["statement.csv"](statement).split("\n").at(-2)).toMatch(/^2026-02,'=b,/);
  },
);

test("a battery that is out of service saves nothing, whatever was planned and whatever load the case leaves out", async () => {
  const spec = { prices, microgrids: [site({ devices: [{ ...BATTERY, initialKwh: 0 }] })] };
  const { schedule, report } = await running(spec, ["2026-03-01"], "2026-03-01T20:30Z");
  expect((await schedule.logbook.plans.dayAhead("2026-03-01")).expectedCost).toBeLessThan(670);
  expect(await schedule.statement("2026-03")).toMatchObject({ total: 0, saving: 0, measuredShare: 0, days: [] });
  await report("2026-03-01", 0, { a: { devices: { battery: { available: false } } } }, 30);
  for (const hour of range(21)) await report("2026-03-01", hour, { a: { gridKw: 130, load: { electric: 100 } } });
  const cost = expect.closeTo(130 * (16 * 0.3 + 3 * 0.1 + 0.5), 6);
  expect(await schedule.statement("2026-03")).toMatchObject({
    total: cost,
    rulesCost: cost,
    saving: 0,
    until: "2026-03-01T20:00:00Z",
  });
});

test("gaps are stated, a day that is mostly one is left out, and the meter's quarter hours and own figure set the peak", async () => {
  const grid = { maxKw: 400, peakCharge: { price: 10, soFarKw: 0, averageMinutes: 15 } };
  const days = ["2026-03-01", "2026-03-02", "2026-03-03"];
  const { schedule, report } = await running({ prices, microgrids: [site({ grid, devices: [] })] }, days, "2026-03-04");
  for (const day of [days[0], days[2]]) for (const hour of range(22)) await report(day, hour, { a: { gridKw: 100 } });
  await report(days[0], 5, { a: { gridKw: 120 } }, 15);
  const statement = await schedule.statement("2026-03");
  expect(statement).toMatchObject({ parts: { peak: 1200 }, saving: 0, measuredShare: expect.closeTo(44 / 72, 5) });
  expect(statement.days.map(({ day }) => day)).toEqual([days[0], days[2]]);
  expect(statement.gaps).toEqual([
    { from: "2026-03-01T22:00:00Z", until: "2026-03-03T00:00:00Z" },
    { from: "2026-03-03T22:00:00Z", until: "2026-03-04T00:00:00Z" },
  ]);
  await report(days[2], 9, { a: { peakKw: 135 } }, 30);
  expect(await schedule.statement("2026-03")).toMatchObject({ parts: { peak: 1350 }, saving: 0 });
  expect(await schedule.statement("2026-04")).toBeUndefined();
});
