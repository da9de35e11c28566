import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openCase, resolveDay } from "../../activities/case/index.ts";
import { bill } from "../../app/bill.ts";
import { problemOfDay } from "../../core/case/day.ts";
import { stateAfter } from "../../core/contracts/index.ts";
import { dispatchInProcess } from "../../core/coordination/index.ts";
import { overMidnight } from "../../core/plan/carry-over.ts";
import { meterOf, numbersOf } from "../../core/plan/schedule.ts";
import { addDays, daysFromTo } from "../../core/series/horizon.ts";
import { billOf, readingsOf } from "../../core/simulate/ledger.ts";
import { plantOf } from "../../core/site/plant.ts";
import { siteOf } from "../../core/site/problem.ts";
import { startFrom } from "../../core/site/state.ts";
import { solver } from "../core/decide/cases.ts";
import { ROOT } from "../support/build.ts";
import { billByHand, randomLoad, randomTariff, siteWith } from "./tariffs.ts";

const TARIFFS = join(ROOT, "../shared/data/tariffs");
const near = (parts, digits = 4) =>
  Object.fromEntries(Object.entries(parts).map(([part, amount]) => [part, expect.closeTo(amount, digits)]));
const billed = (path, from, to) => bill(path, { from, to });

// PySAM 7.1.1's figures for a year: energy, all demand, and twelve fixed charges.
test.skipIf(!existsSync(TARIFFS)).each([
  ["sce-gs-2-tou-b", 60, 195_526.45, 37_456 + 63_360, 259.2],
  ["sce-gs-2-tou-b", 15, 196_408.06, 44_700 + 79_200, 259.2],
  ["entergy-arkansas-lps-tou", 60, 69_878.97, 99_672, 468.6],
  ["entergy-arkansas-lps-tou", 15, 70_169.11, 124_310, 468.6],
  ["south-central-ppd-lp1", 60, 89_136.4, 64_240, 0],
  ["south-central-ppd-lp1", 15, 94_453.23, 79_880, 0],
])(
  "%s in steps of %i minutes is billed as PySAM bills it (needs ../shared)",
  async (name, stepMinutes, energy, peak, fixed) => {
    const kwAt = (time) => {
      const minute = 60 * time.getUTCHours() + time.getUTCMinutes();
      return (time.getUTCDay() % 6 && minute >= 480 && minute < 1080 ? 400 : 200) + (minute === 855 ? 100 : 0);
    };
    const urdb = readFileSync(join(TARIFFS, `${name}.json`), "utf8");
    const { parts } = await billed(siteWith({}, { urdb, stepMinutes, kwAt }), "2018-01-01", "2018-12-31");
    expect(parts).toEqual(near({ energy, peak, fixed: 12 * fixed }, 1));
  },
);

test("seeded tariffs agree with a separate biller, month by month", async () => {
  for (let seed = 1; seed <= 10; seed++) {
    const [urdb, kwAt] = [randomTariff(seed), randomLoad(seed)];
    const path = siteWith({}, { urdb: { items: [urdb] }, days: 120, stepMinutes: 30, kwAt });
    const byHand = billByHand(urdb, kwAt, 4).map((parts) => near(parts));
    // A ratchet reads the months before the first that is billed.
    const { months } = await billed(path, seed % 2 ? "2018-01-01" : "2018-03-01", "2018-04-30");
    expect(
      months.map(({ parts }) => parts),
      `seed ${seed}`,
    ).toEqual(byHand.slice(seed % 2 ? 0 : 2));
  }
});

/** Plans each day with all known, and hands its state to the next. */
async function livedDays(path, from, to) {
  const file = await openCase(path);
  let state = {};
  const days = [];
  for (const day of daysFromTo(from, to)) {
    const given = problemOfDay(await resolveDay(file, day));
    const problem = { ...given, microgrids: [startFrom(given.microgrids[0], state)] };
    const plan = dispatchInProcess(solver, problem, { coordination: "central", algorithm: "fast" });
    const [plant, schedule] = [plantOf(siteOf(problem, problem.microgrids[0])), numbersOf(plan.microgrids[0].schedule)];
    const none = schedule.importKw;
    const ran = { unservedKw: none, surplusKw: none, ...schedule, gridKw: meterOf(schedule) };
    const ended = stateAfter(plant, ran, readingsOf(plant, {}, ran));
    state = JSON.parse(JSON.stringify(overMidnight(ended, plant.microgrid, day, addDays(day, 1))));
    days.push({ plan, gridKw: ran.gridKw, ...billOf(plant, {}, ran) });
  }
  return days;
}

test.each([2, 3, 5, 8])(
  "under seeded tariff %i, plans state what the ledger bills, and days sum to the invoice",
  async (seed) => {
    const [urdb, battery] = [randomTariff(seed), { capacityKwh: 200, maxKw: 80, efficiency: 0.95 }];
    const site = { battery, grid: { maxKw: 600 } };
    const days = await livedDays(
      siteWith(site, { urdb, days: 36, kwAt: randomLoad(seed) }),
      "2018-01-27",
      "2018-02-04",
    );
    for (const { plan, cost } of days) expect(plan.expectedCost).toBeCloseTo(cost, 3);
    const meterKw = days.flatMap(({ gridKw }) => gridKw);
    const kwAt = (time) => meterKw[(time - Date.UTC(2018, 0, 27)) / 3_600_000] ?? 0;
    const { total } = await billed(siteWith({}, { urdb, days: 36, kwAt }), "2018-01-27", "2018-02-04");
    expect(days.reduce((sum, { cost }) => sum + cost, 0)).toBeCloseTo(total, 3);
  },
);

test.skipIf(!existsSync(TARIFFS)).each(["sce-gs-2-tou-b", "entergy-arkansas-lps-tou", "south-central-ppd-lp1"])(
  "under %s, a known day's plan states what the ledger bills (needs ../shared)",
  async (name) => {
    const urdb = readFileSync(join(TARIFFS, `${name}.json`), "utf8");
    const site = { battery: { capacityKwh: 200, maxKw: 80, efficiency: 0.95 }, grid: { maxKw: 600 } };
    const kwAt = (time) => 200 + 90 * Math.sin(time.getUTCHours() / 4 - 2) + time.getUTCDate();
    const days = await livedDays(siteWith(site, { urdb, days: 160, kwAt }), "2018-05-30", "2018-06-04");
    for (const { plan, cost } of days) expect(plan.expectedCost).toBeCloseTo(cost, 3);
  },
);

const FLAT = { prices: { dayAhead: { buy: 0.1, sell: 0 } }, days: 62 };
/** 100 kW, and at 17:00 as many more as the day's number. In February it is half of that. */
const rising = (time) =>
  (100 + (time.getUTCHours() === 17 ? time.getUTCDate() : 0)) / (time.getUTCMonth() === 1 ? 2 : 1);

test("windows, holidays, another clock, a mean of days and a ratchet are billed as worked by hand", async () => {
  const peakCharge = [
    { name: "facility", price: 10, ratchet: { share: 0.8, months: 11 } },
    { name: "evening", price: 1, when: { season: "jan", days: "mon-fri", hours: "16:00-21:00", holidays: ["01-31"] } },
    { name: "abroad", price: 1, when: { hours: "17:00-18:00", timezone: "UTC+1" } },
    { name: "capacity", price: "3 USD/kW", meanOf: 3 },
  ];
  const path = siteWith(
    { grid: { maxKw: 500, peakCharge }, tariff: { fixed: { amount: 120, period: "year" } } },
    { ...FLAT, kwAt: rising },
  );
  const { months } = await billed(path, "2018-01-01", "2018-02-28");
  const amounts = months.map(({ lines }) =>
    Object.fromEntries(lines.slice(1).map(({ name, amount }) => [name, amount])),
  );
  expect(amounts).toEqual([
    {
      "Demand, facility": 1310,
      "Demand, evening": 130,
      "Demand, abroad": 100,
      "Demand, capacity": 390,
      "Fixed charge": 10,
    },
    { "Demand, facility, at its ratchet": 1048, "Demand, abroad": 50, "Demand, capacity": 190.5, "Fixed charge": 10 },
  ]);
  const days = await livedDays(path, "2018-01-26", "2018-02-04");
  const { total } = await billed(path, "2018-01-26", "2018-02-04");
  expect(days.reduce((sum, { cost }) => sum + cost, 0)).toBeCloseTo(total, 4);
  for (const { plan, cost } of days) expect(plan.expectedCost).toBeCloseTo(cost, 4);
});

const SIMPLE = { energyratestructure: [[{ rate: 0.1 }]] };
const january = (urdb, site = {}) =>
  billed(siteWith(site, { urdb, days: 31, kwAt: rising }), "2018-01-01", "2018-01-31");

test("what a file holds and cannot be billed is named, and the rest is billed", async () => {
  const more = { demandreactivepowercharge: 0.5, fixedchargeeaaddl: 3, surcharge: "2", eiaid: 7 };
  const { total, warnings } = await january({ ...SIMPLE, ...more, fueladjustmentsmonthly: new Array(12).fill(0.02) });
  expect(total).toBeCloseTo(0.12 * (74_400 + 496), 6);
  expect(warnings.map((warning) => /^tariff.json {2}(\w+): is not billed/.exec(warning)[1])).toEqual(
    Object.keys(more).slice(0, 3),
  );
});

const BLOCKS = [
  { max: 200, unit: "kWh/kW" },
  { max: 3000, unit: "kWh", rate: 0.13 },
  { max: 20_000, unit: "kWh", rate: 0.11 },
  { unit: "kWh", rate: 0.09 },
  { max: 400, unit: "kWh/kW", rate: 0.02 },
  { unit: "kWh/kW", rate: 0.01 },
];

test("steps in kWh end with their block in kWh per kW, whose peak has a ratchet though it has no price", async () => {
  const billOfBlocks = async (more) => {
    const path = siteWith({}, { urdb: { energyratestructure: [BLOCKS], ...more }, days: 59, kwAt: rising });
    const { months, warnings } = await billed(path, "2018-01-01", "2018-02-28");
    expect(warnings.filter((warning) => warning.includes("not billed"))).toEqual([]);
    return months.map(({ total }) => total);
  };
  // January has 74,896 kWh and 131 kW. February has 33,803 kWh and 64 kW, or 117.9 kW by the ratchet.
  const first = 390 + 1870 + 0.09 * 6200 + 0.02 * 26_200 + 0.01 * 22_496;
  const [plain, ratcheted] = [390 + 0.11 * 9800 + 0.02 * 12_800 + 0.01 * 8203, 2260 + 0.09 * 3580 + 0.02 * 10_223];
  expect(await billOfBlocks({})).toEqual([first, plain].map((one) => expect.closeTo(one, 6)));
  expect(await billOfBlocks({ lookbackpercent: 0.9 })).toEqual([first, ratcheted].map((one) => expect.closeTo(one, 6)));
});

test("the database's download is read as its API is, and the units of eligibility price nothing", async () => {
  const always = new Array(12).fill(new Array(24).fill(1));
  const { parts, warnings } = await january({
    ...{ _id: { $oid: "5a59" }, rateName: "Large", effectiveDate: { $date: 1 }, demandMin: 50, demandUnits: "hp" },
    energyRateStrux: [{ energyRateTiers: [{ rate: 9 }] }, { energyRateTiers: [{ rate: 0.1, max: 1e38 }] }],
    ...{ energyWeekdaySched: always, energyWeekendSched: always, flatDemandUnits: "kW" },
    flatDemandStrux: [{ flatDemandTiers: [{ rate: 10 }] }],
    fixedChargeFirstMeter: 20,
  });
  expect([parts, warnings]).toEqual([near({ energy: 7489.6, peak: 1310, fixed: 20 }), []]);
});

test.each([
  [
    { energyratestructure: [[{ max: 9, unit: "kWh daily" }, { max: 900, unit: "kWh" }, {}]] },
    /energyratestructure\[0\]\[1\].unit: cannot be ordered/,
  ],
  ["{", /case.json:1 .*tariff.urdb: tariff.json {2}This is not JSON/],
  [{ items: [SIMPLE, SIMPLE] }, /tariff.json {2}items: holds 2 tariffs/],
  [{ name: "Lighting" }, /tariff.json {2}It has no energyratestructure/],
  [{ energyratestructure: [[{ rate: "cheap" }]] }, /tariff.json {2}energyratestructure\[0\]\[0\].rate: cannot be read/],
  [{ energyratestructure: [[{ rate: null, adj: 1 }]] }, /energyratestructure\[0\]\[0\].rate: cannot be read/],
  [{ energyratestructure: [[{ rate: 1 }, { rate: 2 }]] }, /energyratestructure\[0\]\[0\].max: must be given/],
  [{ energyratestructure: [[{ max: 9, unit: "therms" }, {}]] }, /energyratestructure\[0\]\[0\].unit: is "therms"/],
  [{ ...SIMPLE, coincidentratestructure: [[{ rate: 3 }]] }, /tariff.json {2}coincidentratestructure: is charged at/],
  [{ flatdemandstructure: [[{ rate: 1 }]], flatdemandunit: "kW daily" }, /flatdemandunit: is "kw daily", which may/],
  [{ demandratestructure: [[{ rate: 1 }]], lookbackpercent: 0.5 }, /lookbackpercent: is a ratchet, but/],
  [
    { ...SIMPLE, energyweekdayschedule: new Array(12).fill(new Array(24).fill(1)) },
    /energyweekdayschedule\[0\]\[0\]: names period 1/,
  ],
  [{ ...SIMPLE, mincharge: 5, minchargeunits: "$/week" }, /minchargeunits: is "\$\/week"/],
])("a tariff that cannot be read is refused by file and field: %#", async (urdb, message) => {
  await expect(january(urdb)).rejects.toThrow(message);
});

test("a measured load is billed less its sun and with its members, and a gap is stated", async () => {
  const kwAt = (time) => (time.getUTCDate() === 9 && time.getUTCHours() === 3 ? "" : 100);
  const site = {
    load: { electric: { history: { file: "meter.csv" } } },
    solar: { forecast: 30 },
    battery: { capacityKwh: 9, maxKw: 9 },
  };
  const path = siteWith(site, { urdb: SIMPLE, days: 31, kwAt, tieLines: [{ from: "site", to: "shop", maxKw: 50 }] });
  const content = JSON.parse(readFileSync(path, "utf8"));
  writeFileSync(
    path,
    JSON.stringify({ ...content, microgrids: [...content.microgrids, { id: "shop", load: { electric: 10 } }] }),
  );
  const { total, warnings } = await billed(path, "2018-01-01", "2018-01-31");
  expect(total).toBeCloseTo(744 * 80 * 0.1, 6);
  expect(warnings).toEqual([expect.stringMatching(/^1 of 744 steps of site in 2018-01 had no measurement/)]);
  await expect(billed(path, "2018-01-01", "2018-02-03")).rejects.toThrow(
    /load.electric: has no measurement on the first day/,
  );
});

test("sun that an inverter clips does not lower the bill", async () => {
  const site = { solar: { forecast: 80 }, inverters: [{ maxKw: 50, devices: ["solar"] }] };
  const path = siteWith(site, { urdb: SIMPLE, days: 31, kwAt: () => 100 });
  expect((await billed(path, "2018-01-01", "2018-01-31")).total).toBeCloseTo(744 * 50 * 0.1, 6);
});

test("a price per MWh that is also scaled to one per kWh is refused", async () => {
  const buy = { file: "price.csv", scale: 0.001 };
  const path = siteWith({ grid: { maxKw: 500 } }, { prices: { dayAhead: { buy, sell: 0 } }, days: 1, kwAt: () => 100 });
  writeFileSync(
    join(path, "../price.csv"),
    readFileSync(join(path, "../meter.csv"), "utf8").replace("load [kW]", "price [EUR/MWh]"),
  );
  await expect(billed(path, "2018-01-01", "2018-01-01")).rejects.toThrow("divides it by 1,000 again");
});

test.each([
  [120_000, [7440, 20_000 - 7440]],
  [100_000, [7440, 10_080]],
])("a yearly minimum of %i is settled in the last month that is billed", async (annualmincharge, totals) => {
  const kwAt = (time) => (time.getUTCMonth() ? 150 : 100);
  const path = siteWith({}, { urdb: { ...SIMPLE, annualmincharge }, days: 59, kwAt });
  const { months } = await billed(path, "2018-01-01", "2018-02-28");
  expect(months.map(({ total }) => total)).toEqual(totals.map((one) => expect.closeTo(one, 4)));
});

test("net metering says that it carries no surplus over, where there may be one", async () => {
  const urdb = { ...SIMPLE, dgrules: "Net Metering" };
  expect((await january(urdb)).warnings).toEqual([]);
  const { warnings } = await january(urdb, { solar: { forecast: 200 } });
  expect(warnings).toEqual([expect.stringContaining("dgrules: Each month is netted alone")]);
});
