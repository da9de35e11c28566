import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { openCase } from "../../activities/case/index.ts";
import { checkCase } from "../../app/check.ts";
import { writeDraft } from "../../app/init.ts";
import { tempFolder } from "../support/folders.ts";

/** Rows at `minutes` from one day up to another, after a header. */
function exported(header, from, until, minutes, row) {
  const count = (Date.parse(until) - Date.parse(from)) / minutes / 60_000;
  const times = Array.from({ length: count }, (_, index) => new Date(Date.parse(from) + index * minutes * 60_000));
  return [header, ...times.map((time) => row(time.toISOString(), time.getUTCHours()))].join("\n");
}

async function draft(texts) {
  const folder = tempFolder();
  for (const [name, text] of Object.entries(texts)) writeFileSync(join(folder, name), text);
  const files = Object.keys(texts).map((name) => join(folder, name));
  const result = await writeDraft(join(folder, "site"), files, "UTC");
  return { ...result, folder, spec: parse(readFileSync(result.files[0], "utf8")) };
}

test("monthly exports in kWh and a price with no unit become a valid case, and every guess is said", async () => {
  const header = 'Zeit;Blindleistung [kvar];"Bezug: #1 {a} [kWh]";PV [kW];Status';
  const month = (from, until) =>
    exported(
      header,
      from,
      until,
      15,
      (time, hour) => `${time};3;${20 + hour},5;${hour > 8 && hour < 16 ? 41 + hour : 0};ok`,
    );
  const { spec, guesses, backtest, files, folder } = await draft({
    "jan.csv": month("2025-01-01", "2025-02-01"),
    "feb.csv": month("2025-02-01", "2025-02-20"),
    "spot.csv": exported("time,value", "2025-02-10", "2025-03-01", 60, (time, hour) => `${time},${80 + hour}`),
  });
  const [site] = spec.microgrids;
  expect(site.load.electric.history).toEqual({
    file: [join(folder, "jan.csv"), join(folder, "feb.csv")],
    column: ["Bezug: #1 {a} [kWh]", "PV [kW]"],
  });
  // The mean load is 4 × 32 kW bought and 15.5 kW of sun, and the highest solar output 56 kW.
  expect([site.devices[0].maxKw, site.solar.capacityKw]).toEqual([72, 56]);
  expect(backtest).toEqual({ from: "2025-02-10", to: "2025-02-19" });
  expect(guesses.join("\n")).toMatch(
    /to be per MWh.*electric load, in "kWh".*battery of 144 kWh.*Not used: "Blindleistung/s,
  );
  const { market } = await checkCase(await openCase(files[0]), "2025-02-19");
  expect(market.prices.dayAhead.buy[3]).toBeCloseTo(0.083, 9);
});

test("a heat meter alone gets a heating plant and a flat price, and too short a history no backtest", async () => {
  const text = exported("time,Heat [MW]", "2025-01-01", "2025-01-16", 60, (time, hour) => `${time},${1 + hour / 100}`);
  const { spec, backtest, files } = await draft({ "meter.csv": text });
  expect(spec.microgrids[0].devices.map(({ id }) => id)).toEqual(["boiler", "heatPump", "tank"]);
  expect(backtest).toBeUndefined();
  await checkCase(await openCase(files[0]), "2025-01-16");
});

test("files with no load, or that cannot be read, are refused and nothing is written", async () => {
  const prices = exported("time,Price [EUR/MWh]", "2025-01-01", "2025-01-03", 60, (time) => `${time},80`);
  await expect(draft({ "a.csv": prices })).rejects.toThrow(
    /None of the columns looks like a load.*"Price \[EUR\/MWh\]"/s,
  );
  await expect(draft({ "a.csv": "" })).rejects.toThrow(/a\.csv {2}.*empty/);
  const site = join(tempFolder(), "site");
  await expect(writeDraft(site, ["absent.csv"], "UTC")).rejects.toThrow("absent.csv");
  expect(existsSync(site)).toBe(false);
});
