import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { backtest } from "../../app/experiments.ts";
import { size } from "../../app/size.ts";
import { openStore } from "../../infra/store/index.ts";
import { siteWith } from "../app/tariffs.ts";
import { codeBlocks, leewayCalls, page } from "../docs/markdown.ts";
import { expectSound, open, PHONE } from "../report/browser.ts";
import { leeway, tempFolder } from "../support/index.ts";

const store = await openStore({ LEEWAY_HOME: tempFolder() });
const DAYS = { from: "2018-01-03", to: "2018-01-04", engine: "inline", store };
const KNOWN = { forecast: 100, lower: 100, upper: 100, actual: { file: "meter.csv" } };

/** 100 kW all day, at 0.1 until 18:00 and 0.3 after. So each kWh of battery up to 600 saves 0.2 a day. */
function works(fields) {
  const prices = { dayAhead: { buy: { rates: [{ price: 0.3, hours: "18-24" }, { price: 0.1 }] }, sell: 0 } };
  return siteWith({ load: { electric: KNOWN }, grid: { maxKw: 900 }, ...fields }, { days: 9, kwAt: () => 100, prices });
}
const withBattery = (capacityKwh, maxKw) => works({ battery: { capacityKwh, maxKw, efficiency: 1 } });

test("a search finds the size that is worked out by hand, and its bill is its own backtest's", async () => {
  const found = await size(withBattery(150, 75), {
    ...DAYS,
    device: "battery",
    pricePerKwh: 300,
    pricePerKw: 100,
    years: 10,
    rate: 0,
  });
  expect(found.candidates.map(({ capacityKwh }) => capacityKwh)).toEqual([75, 150, 300, 420, 600, 850, 1200]);
  expect(found.best).toMatchObject({
    ...{ capacityKwh: 600, maxKw: 300, capitalCost: 210_000 },
    savingPerYear: expect.closeTo(43_800, 2),
    paybackYears: expect.closeTo(210 / 43.8, 5),
    netPresentValue: expect.closeTo(228_000, 1),
  });
  expect([found.isScaled, found.verdict]).toEqual([
    true,
    expect.stringMatching(/600 kWh, 300 kW.*scaled up from 2 days/),
  ]);
  expect(found.best.bill).toBe(
    (await backtest(withBattery(600, 300), { ...DAYS, ways: ["leeway"] })).summary.leeway.cost,
  );
});

test("it says when nothing pays, and two days' saving on a monthly peak counts as one month's", async () => {
  const load = {
    electric: {
      ...KNOWN,
      actual: undefined,
      ...Object.fromEntries(["forecast", "lower", "upper", "actual"].map((name) => [name, { file: "meter.csv" }])),
    },
  };
  const site = {
    load,
    grid: { maxKw: 900, peakCharge: { price: 10 } },
    battery: { capacityKwh: 9, maxKw: 9, efficiency: 1 },
  };
  const prices = { dayAhead: { buy: 0.1, sell: 0 } };
  const path = siteWith(site, { days: 14, kwAt: (time) => (time.getUTCHours() === 17 ? 200 : 100), prices });
  const found = await size(path, { ...DAYS, device: "battery", kwh: [50], kw: [20, 40], pricePerKwh: 2000 });
  expect(found.candidates.map(({ savingPerYear }) => savingPerYear)).toEqual(
    [200, 400].map((one) => expect.closeTo((one * 365) / 31, 1)),
  );
  expect(found.candidates[1].netPresentValue).toBeCloseTo(((400 * 365) / 31) * 8.86325 - 100_000, 0);
  expect([found.best, found.verdict]).toEqual([
    null,
    expect.stringMatching(/^No size of battery that was tried pays within 12 years/),
  ]);
});

test("solar power and a heat store are sized too, and what cannot be is refused", async () => {
  const path = works({ solar: { forecast: Array.from({ length: 24 }, (_, hour) => (hour === 12 ? 40 : 0)) } });
  const asked = { ...DAYS, device: "solar", kw: [100, 200], pricePerKw: 10 };
  await expect(size(path, asked)).rejects.toThrow(/--rated-kw/);
  await expect(size(path, { ...asked, device: "roof" })).rejects.toThrow(/--device roof .* Choose among solar/);
  const sun = await size(path, { ...asked, ratedKw: 50 });
  expect(sun.candidates.map(({ saving }) => saving)).toEqual([16, 20].map((one) => expect.closeTo(one, 4)));

  const heat = { load: { electric: KNOWN, heat: 50 }, electricBoiler: { maxKw: 200, efficiency: 1 } };
  const tank = works({ ...heat, heatStore: { capacityKwh: 1, maxKw: 1, efficiency: 1 } });
  const { best } = await size(tank, { ...DAYS, device: "heatStore", kwh: [100], pricePerKwh: 30 });
  expect(best.saving).toBeCloseTo(40, 3);
});

test("the manual's three commands lead from a meter's export and a tariff to a size and a payback", async () => {
  const block = codeBlocks(page("docs/bills.md"), "sh").find((text) => text.includes("--tariff"));
  const cwd = tempFolder();
  const rows = Array.from({ length: 24 * 62 }, (_, hour) => {
    const kw = 100 + 60 * Math.exp(-(((hour % 24) - 17) ** 2) / 3) + 4 * Math.sin(hour * 1.7);
    return `${new Date(Date.UTC(2024, 11, 1, hour)).toISOString()},${kw.toFixed(1)}`;
  });
  writeFileSync(join(cwd, "meter.csv"), ["time,load [kW]", ...rows].join("\n"));
  writeFileSync(
    join(cwd, "tariff.json"),
    JSON.stringify({ energyratestructure: [[{ rate: 0.1 }]], flatdemandstructure: [[{ rate: 30 }]] }),
  );
  const calls = leewayCalls(block);
  expect(calls.map(([name]) => name)).toEqual(["init", "bill", "size"]);
  // Two of the year's days, and one size, keep it quick.
  const days = { "2025-01-01": "2025-01-20", "2025-12-31": "2025-01-21" };
  for (const args of calls.with(-1, [...calls[2], "--kwh", "50"])) {
    const { status, stderr } = await leeway(
      args.map((word) => days[word] ?? word),
      { cwd },
    );
    expect(status, stderr).toBe(0);
  }
  const { best, runId } = JSON.parse(readFileSync(join(cwd, "size/size.json"), "utf8"));
  expect([best.capacityKwh > 0, best.paybackYears > 0 && best.paybackYears < 12]).toEqual([true, true]);
  expect(await leeway(["audit", runId], { cwd })).toMatchObject({ status: 0 });
  const report = await open(readFileSync(join(cwd, "size/report.html"), "utf8"), PHONE);
  await expectSound(report);
});
