import fc from "fast-check";
import { expect, test } from "vitest";
import { range } from "../../../core/numbers.ts";
import { evenly, loadAt, planned } from "../../infra/files/samples.ts";

const DAY = "2024-03-13";
const LOAD = range(24).map((hour) => loadAt(24 + hour));

/** The readings of three days, at the start of each hour. `shown` turns the true total into what the meter shows. */
function readings(start: number, shown = (total: number, _hour: number): number | string => total) {
  let total = start;
  return range(73).map((hour) => {
    total += hour === 0 ? 0 : loadAt(hour - 1);
    return shown(Number(total.toFixed(1)), hour);
  });
}

const rounded = (value: number) => Number(value.toFixed(1));

test.each([
  ["a running total", "Import [kWh]", readings(5152)],
  ["one from zero", "E [kWh]", readings(0)],
  ["one with no unit, named as such", "Zählerstand", readings(5152)],
  ["one in Wh", "E [Wh]", readings(0, (total) => Math.round(total * 1000))],
  ["one that rolls over", "Meter reading [kWh]", readings(998_500, (total) => rounded(total % 1e6))],
])("%s gives the power", async (_, name, values) => {
  expect((await planned(evenly(values, name), DAY)).values).toEqual(LOAD);
});

test("a counter that resets each day gives the power, whichever side of midnight its last reading is on", async () => {
  const totals = readings(0) as number[];
  const since = (first: (hour: number) => number) => totals.map((total, hour) => rounded(total - totals[first(hour)]));
  const late = since((hour) => Math.max(0, 24 * Math.floor((hour - 1) / 24)));
  expect((await planned(evenly(late, "E [kWh]"), DAY)).values).toEqual(LOAD);
  const early = since((hour) => 24 * Math.floor(hour / 24));
  expect((await planned(evenly(early, "E [kWh]"), DAY)).values).toEqual(LOAD.with(23, LOAD[22]));
});

test("a reading lost as a zero is no reset, and a new meter is no burst of power", async () => {
  const dropout = evenly(
    readings(90_000, (total, hour) => (hour === 30 ? 0 : total)),
    "E [kWh]",
  );
  await expect(planned(dropout, DAY)).rejects.toThrow(/no values from 2024-03-13 05:00 to 2024-03-13 07:00.*--fill/);
  const { values } = await planned(dropout, DAY, { fill: "hold" });
  expect(values[5]).toBeCloseTo((LOAD[5] + LOAD[6]) / 2);
  for (const jump of [-50_000, 5e6]) {
    const replaced = evenly(
      readings(90_000, (total, hour) => rounded(total + (hour > 30 ? jump : 0))),
      "E [kWh]",
    );
    await expect(planned(replaced, DAY)).rejects.toThrow(/counter jumps from/);
  }
});

test("the hour after the last reading is unknown", async () => {
  await expect(planned(evenly(readings(5152).slice(0, 48), "E [kWh]"), DAY)).rejects.toThrow(/past its last reading/);
});

test("registers that count in turn are added before they become power", async () => {
  const rows = readings(5000).map((total) => `${total};700`);
  expect((await planned(evenly(rows, "T1 [kWh];T2 [kWh]"), DAY, { column: ["T1", "T2"] })).values).toEqual(LOAD);
});

test("a counter of cubic metres is not taken for one of kWh", async () => {
  await expect(planned(evenly(readings(5152), "Gas total (m³)"), DAY)).rejects.toThrow(/cannot be converted/);
});

test("a steady ramp of energy is in doubt, which the option settles", async () => {
  const file = evenly(range(73), "E [kWh]");
  await expect(planned(file, DAY)).rejects.toThrow(/only rises.*--counter/);
  expect(await planned(file, DAY, { counter: true })).toMatchObject({ values: Array(24).fill(1), warnings: "" });
  expect((await planned(file, DAY, { counter: false })).values).toEqual(range(48).slice(24));
  await expect(planned(evenly(range(73), "P [kW]"), DAY, { counter: true })).rejects.toThrow(/counts energy/);
});

test.each(["Power consumption", "Meter [kW]"])(
  "a counter headed %j is in doubt, which a steady ramp is not",
  async (name) => {
    const file = evenly(readings(5152), name);
    await expect(planned(file, DAY)).rejects.toThrow(/running total, but is read as power.*--counter/);
    expect(await planned(file, DAY, { counter: true, unit: "kWh" })).toMatchObject({ values: LOAD, warnings: "" });
    expect((await planned(evenly(range(73), name), DAY)).warnings).toBe("");
  },
);

test("no ordinary load is taken for a counter, whatever its name", async () => {
  const loads = fc.array(fc.integer({ min: 0, max: 30 }), { minLength: 72, maxLength: 72 });
  const law = fc.asyncProperty(loads, fc.nat(5000), async (noise, base) => {
    const load = noise.map((value, hour) => rounded(base + loadAt(hour) + value));
    const { values, notes, warnings } = await planned(evenly(load, "Total energy [kWh]"), DAY);
    expect([values, notes, warnings]).toEqual([load.slice(24, 48), "", ""]);
  });
  await fc.assert(law, { seed: 1, numRuns: 50 });
});
