import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { LEARNT_WORST_CASE_WEIGHT, problemOf } from "../../../core/case/index.ts";
import { calendarOf } from "../../../core/forecast/history/calendar.ts";
import { range } from "../../../core/numbers.ts";
import { Zone } from "../../../core/series/zone.ts";
import { nameStep } from "../../../core/site/wording.ts";
import { refusal, resolveSmall, resolveText, smallCase } from "./cases.ts";

const REFERENCE = new URL("../../../../shared/reference/", import.meta.url);
const learnt = { capacityKw: 400, history: { file: "wind.csv", column: "power", weatherColumns: ["u"] } };
const flat = { "north.load.electric": 1, "south.load.electric": 1, timezone: "Europe/Berlin" };
const byHour = (day, stepMinutes) =>
  problemOf(smallCase({ ...flat, stepMinutes, "north.load.heat": range(24) }), day).microgrids[0].load.heat;

test("what a case leaves out takes its stated default", () => {
  const { market, microgrids } = problemOf(smallCase());
  expect(market).toMatchObject({
    horizon: { day: null, times: null, steps: 3, stepMinutes: 60, timezone: "UTC" },
    gasKwhPerM3: 9.7,
    worstCaseWeight: 1,
    prices: { unserved: 10, curtailment: [0, 0, 0], exchange: [0.07, 0.07, 0.07] },
    carbon: { price: 0, steps: 5, gridKgPerKwh: [0, 0, 0] },
  });
  expect(microgrids[0]).toMatchObject({
    carbonAllowanceKg: 0,
    grid: { lockDirection: false },
    devices: [
      { id: "gasBoiler", minKw: 0 },
      { id: "wind", planBelowForecast: true },
    ],
    outlooks: { wind: { forecast: [200, 200, 200], budgetHours: 3 } },
  });
});

test("an island with no wind, heat, gas or grid needs no prices, and numbers alone make a whole day", () => {
  const { market, microgrids } = problemOf({
    stepMinutes: 30,
    microgrids: [{ id: "hut", load: { electric: 2 }, solar: { forecast: 3 } }],
  });
  expect(market.horizon.steps).toBe(48);
  expect(microgrids[0]).toMatchObject({ grid: { maxBuyKw: Array(48).fill(0) }, load: { heat: Array(48).fill(0) } });
  expect(microgrids[0].devices[0].forecast).toEqual(Array(48).fill(3));
  expect(microgrids[0].outlooks).toEqual({});
});

test("real-time prices that were left out offer no gain over the day-ahead ones, even under a feed-in tariff", () => {
  const windless = { "north.wind": undefined, "south.wind": undefined, "prices.realTime": undefined };
  const { realTime } = problemOf(smallCase({ ...windless, "prices.dayAhead.sell": [0, 0.3, -1] })).market.prices;
  expect(realTime).toEqual({ buy: [0.1, 0.3, 0.1], sell: [0, 0.1, -1] });
});

test("24 values follow the local clock: an hour is skipped in spring and repeated in autumn", () => {
  expect(byHour("2025-06-01", 60)).toEqual(range(24));
  expect(byHour("2025-03-30", 60)).toEqual(range(24).filter((hour) => hour !== 2));
  expect(byHour("2025-10-26", 60)).toEqual([0, 1, 2, ...range(24).slice(2)]);
  expect(byHour("2025-10-26", 15)).toEqual(byHour("2025-10-26", 60).flatMap((hour) => [hour, hour, hour, hour]));
  expect(byHour("2025-03-30", 30)).toHaveLength(46);
});

test("an array of a normal day's steps follows the clock on a short day, and one of another length is refused", () => {
  const changes = { ...flat, stepMinutes: 15, "north.load.heat": range(96) };
  const heat = (more) => resolveSmall({ ...changes, ...more }, "2025-03-30").microgrids[0].microgrid.load.heat;
  expect(heat({}).slice(6, 10)).toEqual([6, 7, 12, 13]);
  expect(heat({ "north.load.heat": range(48) }).slice(6, 10)).toEqual([3, 3, 6, 6]);
  expect(refusal(() => heat({ "north.load.heat": range(95) }))).toContain("has 95 values, but 2025-03-30 has 92 steps");
  expect(refusal(() => heat({ stepMinutes: 60, "north.load.heat": range(48) }))).toContain("has 48 values");
  expect(refusal(() => resolveSmall({ ...changes, "prices.gas": Array(24).fill(1) }))).toContain("Give --day");
  expect(refusal(() => resolveSmall({ ...flat, "north.load.heat": range(169) }))).toContain("at most 168 hours");
});

test("learnt wind is left to be learnt, and brings the blended objective unless a weight is given", () => {
  const day = resolveSmall({ "north.wind": learnt });
  expect(day.market.worstCaseWeight).toBe(LEARNT_WORST_CASE_WEIGHT);
  expect(day.microgrids[0].microgrid.outlooks).toEqual({});
  expect(day.microgrids[0].learnt).toEqual(["wind"]);
  expect(resolveSmall({ "north.wind": learnt, "objective.worstCaseWeight": 0 }).market.worstCaseWeight).toBe(0);
  expect(JSON.parse(JSON.stringify(day))).toEqual(day);
});

test("a problem cannot be made of what needs files, learning or another owner", () => {
  const refused = (changes) => refusal(() => problemOf(smallCase(changes)));
  expect(refused({ "north.wind": learnt })).toContain("has wind to learn");
  expect(refused({ north: { id: "north", taskQueue: "q" } })).toContain("is held by its owner");
  expect(refused({ "north.load.heat": { file: "a.csv", column: "b" } })).toContain("comes from a file");
});

test.skipIf(!existsSync(REFERENCE))(
  "each reference case keeps its figures and raises no doubt (needs ../shared)",
  () => {
    const names = readdirSync(REFERENCE).filter((name) => /^(one|four)-/.test(name));
    expect(names).toHaveLength(11);
    for (const name of names) {
      const text = readFileSync(new URL(name, REFERENCE), "utf8");
      const kept = JSON.parse(text).microgrids.map(({ id, load, wind: { forecast, lower, upper } }) => ({
        id,
        load,
        outlooks: { wind: { forecast, lower, upper } },
      }));
      expect(problemOf(JSON.parse(text)).microgrids).toMatchObject(kept);
      expect(resolveText(text).warnings).toEqual([]);
    }
  },
);

test.each(["UTC+1", "GMT+1", "+01:00"])("the zone %s serves messages and wind learning too", (timezone) => {
  const { horizon } = resolveSmall({ ...flat, timezone }, "2025-03-12").market;
  expect(horizon.times[0]).toBe("2025-03-11T23:00:00Z");
  expect(nameStep(horizon, 6)).toBe("06:00 (step 7)");
  expect(calendarOf([Date.parse(horizon.times[0])], new Zone(horizon.timezone)).days).toMatchObject([
    { date: "2025-03-12" },
  ]);
});
