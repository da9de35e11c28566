import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectSound, open, PHONE, rows } from "../report/browser.ts";
import { leeway, tempFolder } from "../support/index.ts";

const DAYS = ["--from", "2025-03-03", "--to", "2025-03-04", "--out", "out", "--engine", "inline"];

/** 100 kW all day, at 0.1 until noon and 0.3 after: 480 a day, less 0.2 for each kWh of battery. */
function site() {
  const cwd = tempFolder();
  const times = Array.from({ length: 96 }, (_, hour) => new Date(Date.parse("2025-03-02") + hour * 3_600_000));
  mkdirSync(join(cwd, "site"));
  writeFileSync(
    join(cwd, "site/meter.csv"),
    ["time,kW", ...times.map((time) => `${time.toISOString()},100`)].join("\n"),
  );
  const write = (name, buy, currency = "EUR") => {
    const load = { electric: { forecast: 100, lower: 100, upper: 100, actual: { file: "meter.csv", column: "kW" } } };
    const works = { id: "works", load, grid: { maxKw: 500 }, battery: { capacityKwh: 100, maxKw: 50, efficiency: 1 } };
    writeFileSync(
      join(cwd, "site", name),
      JSON.stringify({ currency, prices: { dayAhead: { buy, sell: 0 } }, microgrids: [works] }),
    );
  };
  write(
    "case.json",
    Array.from({ length: 24 }, (_, hour) => (hour < 12 ? 0.1 : 0.3)),
  );
  write("flat.json", 0.25);
  write("francs.json", 0.25, "CHF");
  return cwd;
}

test("another tariff and a larger battery are billed side by side, as worked by hand", async () => {
  const cwd = site();
  const args = ["compare", "site/case.json", "site/flat.json", "--vary", "battery.capacityKwh: 300", ...DAYS];
  const { status, stderr } = await leeway(args, { cwd });
  expect(status, stderr).toBe(0);
  const { variants } = JSON.parse(readFileSync(join(cwd, "out/compare.json"), "utf8"));
  const near = (values) => values.map((value) => expect.closeTo(value, 2));
  expect(variants.map(({ cost, rulesCost, saving }) => [cost, rulesCost, saving.total])).toEqual([
    near([920, 920, 0]),
    near([1200, 1200, -280]),
    near([840, 840, 80]),
  ]);
  const page = await open(readFileSync(join(cwd, "out/report.html"), "utf8"), PHONE);
  expect(await page.innerText("#answer")).toMatch(/flat.json\s280 EUR dearer.*capacityKwh: 300\s80 EUR saved/s);
  expect((await rows(page, "#variants")).map((row) => row[1])).toEqual(["920", "1,200", "840"]);
  await expectSound(page);
});

test.each([
  [[], "There is nothing to compare"],
  [["--vary", "battery.capacityKWh: 300"], 'Did you mean "capacityKwh"?'],
  [["site/francs.json"], "Its currency is not that of site/case.json"],
])("%j is refused before any backtest", async (more, cause) => {
  const { status, stderr } = await leeway(["compare", "site/case.json", ...more, ...DAYS], { cwd: site() });
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
  expect(stderr).not.toContain("Backtest 1");
});
