import fc from "fast-check";
import { expect, test } from "vitest";
import { problemOf } from "../../../core/case/index.ts";
import { digestOf } from "../../../core/live/digest.ts";
import { limitsOf } from "../../../core/live/limits.ts";
import { PEAK_SERIES } from "../../../core/live/measurement.ts";
import { Samples } from "../../../core/live/samples.ts";
import { Screen } from "../../../core/live/screen.ts";
import { range } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";
import { plantsOf } from "../../../core/site/plant.ts";
import { loadSeries } from "../../../core/site/problem.ts";

const DAY_MS = Date.parse("2026-03-02");
const battery = { capacityKwh: 400, maxKw: 120, efficiency: 1 };
const site = {
  id: "a",
  load: { electric: 300, heat: 90 },
  gasBoiler: { maxKw: 200, efficiency: 1 },
  grid: { maxKw: 2000 },
  battery,
  solar: { forecast: 60 },
};
const [plant] = plantsOf(
  problemOf({ prices: { dayAhead: { buy: 0.1, sell: 0 }, gas: 1 }, microgrids: [site] }, "2026-03-02"),
);

function samplesOf(readings) {
  const samples = new Samples();
  for (const [minute, a] of readings)
    samples.add({ timeMs: DAY_MS + minute * 60_000, receivedMs: Infinity, microgrids: { a } });
  return samples;
}

/** The believed values of a series, of readings five minutes apart. */
function believed(series, readings) {
  const { tracks } = samplesOf(readings.map((a, at) => [5 * at, a]));
  const screen = new Screen("a", (name) => tracks.get("a").get(name), limitsOf(plant));
  return screen.all(series, { startMs: 0, endMs: Infinity }).map(([, value]) => value);
}

const whole = (gridKw, electric) => ({ gridKw, load: { electric }, devices: { battery: { kw: 0 }, solar: { kw: 0 } } });

test.each([
  ["a lone spike", [300, 1500, 310], [300, 310]],
  ["a spike, until the next reading", [300, 1500], [300]],
  ["nothing of a rise that lasts", [300, 1500, 1400], [300, 1500, 1400]],
  ["nothing of a usual value, however lone", [100, 500, 100], [100, 500, 100]],
  ["a code, however often it comes", [300, 999, 999, 300], [300, 300]],
  ["watts, however long they last", [300_000, 310_000, 305_000], []],
])("of a meter, it doubts %s", (_, sent, kept) => {
  expect(
    believed(
      "grid.kw",
      sent.map((gridKw) => ({ gridKw })),
    ),
  ).toEqual(kept);
});

test.each([
  ["a spike, until the next report", [330, 1912], [330]],
  ["nothing of a rise that is reported again", [330, 900, 900], [330, 900, 900]],
  ["nothing of a report that stands alone", [900], [900]],
  ["nothing of a new period", [900, 900, 0], [900, 900, 0]],
])("of a meter's own peak, it doubts %s", (_, sent, kept) => {
  const readings = sent.map((peakKw) => ({ peakKw }));
  expect(believed(PEAK_SERIES, readings)).toEqual(kept);
});

test("a heat load with the wrong sign is doubted however long it lasts", () => {
  const readings = [90, -90, -91, -1.5, -1.4].map((heat) => ({ load: { heat } }));
  expect(believed(loadSeries("heat"), readings)).toEqual([90, -1.5, -1.4]);
});

test("the balance bears out a lone peak, and tells which of a meter and a load has dropped out", () => {
  expect(believed("grid.kw", [whole(300, 300), whole(1500, 1480), whole(300, 300)])).toEqual([300, 1500, 300]);
  const dropped = [whole(300, 300), whole(300, 0), whole(300, 300)];
  expect([believed("load.electric", dropped), believed("grid.kw", dropped).length]).toEqual([[300, 300], 3]);
});

test.each([
  ["a glitch between two that agree", [200, 205, 0, 210], [200, 205, 210]],
  ["a jump from two that agree, until the next reading", [200, 205, 0], [200, 205]],
  ["nothing of a battery that has recalibrated", [200, 205, 120, 118], [200, 205, 120, 118]],
  ["more than it holds", [200, 4000], [200]],
])("of a content, it doubts %s", (_, sent, kept) => {
  expect(
    believed(
      "battery.kwh",
      sent.map((kwh) => ({ devices: { battery: { kwh } } })),
    ),
  ).toEqual(kept);
});

test("a rough plant, with a load that its case leaves out, raises no doubt", () => {
  const random = new Random(1);
  const readings = range(2000).map(() => {
    const [electric, solarKw, batteryKw] = [random.between(20, 440), random.between(0, 90), random.between(-120, 120)];
    const gridKw = electric + 80 - solarKw - batteryKw + random.between(-10, 10);
    return { gridKw, load: { electric }, devices: { battery: { kw: batteryKw }, solar: { kw: solarKw } } };
  });
  expect(["grid.kw", "load.electric", "solar", "battery"].map((series) => believed(series, readings).length)).toEqual([
    2000, 2000, 2000, 2000,
  ]);
});

test("measurements count once, however often and in whatever order they come", () => {
  const some = fc.uniqueArray(fc.tuple(fc.nat(59), fc.integer({ min: -500, max: 2500 })), { selector: ([m]) => m });
  const digest = (readings) => digestOf(samplesOf(readings), new Map([["a", limitsOf(plant)]]));
  const law = fc.property(some, fc.nat(60), (readings, repeats) => {
    const once = readings.map(([minute, gridKw]) => [minute, { gridKw }]);
    expect(digest([...once.slice(0, repeats), ...once.toReversed()])).toEqual(digest(once));
  });
  fc.assert(law, { seed: 1 });
});
