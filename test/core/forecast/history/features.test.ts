import { expect, test } from "vitest";
import { calendarOf } from "../../../../core/forecast/history/calendar.ts";
import { channelsOf, deriveFeatures } from "../../../../core/forecast/history/features.ts";
import { range } from "../../../../core/numbers.ts";
import { Zone } from "../../../../core/series/zone.ts";

const kindsOf = (...names: string[]) =>
  deriveFeatures(names.map((name) => ({ name, values: [10, 100, 350] }))).map(({ kind }) => kind);

test.each([
  ["U100", "V100"],
  ["10u", "10v"],
  ["wind_u_component_10m", "wind_v_component_10m"],
  ["eastward_wind", "northward_wind"],
])("%s and %s give a speed and a direction, in either order", (east, north) => {
  expect([kindsOf(east, north), kindsOf(north, east)]).toEqual(new Array(2).fill(["speed", "direction"]));
});

test.each([
  ["winddirection_100m", "direction"],
  ["Wind Direction (°)", "direction"],
  ["WD10", "direction"],
  ["wind_deg", "direction"],
  ["Windrichtung", "direction"],
  ["direct_radiation", "value"],
  ["Temperature (degrees)", "value"],
  ["U10", "value"],
])("%s is a %s", (name, kind) => {
  expect(kindsOf(name)).toEqual([kind]);
});

const startsMs = range(48).map((step) => step * 30 * 60_000);

function hourly(columns: { name: string; values: number[] }[]) {
  const weather = { stepMinutes: 30, startsMs, columns };
  return deriveFeatures(columns).map((feature) => channelsOf(feature, weather, calendarOf(startsMs, new Zone("UTC"))));
}

test("350° and 10° average to north, not to south", () => {
  const [[sine, cosine]] = hourly([{ name: "direction", values: range(48).map((step) => (step % 2 ? 10 : 350)) }]);
  expect(sine[5]).toBeCloseTo(0);
  expect(cosine[5]).toBeCloseTo(1);
});

test("a pair's speed is the length of its vector", () => {
  const [[speed]] = hourly(["u", "v"].map((name, place) => ({ name, values: new Array(48).fill([-3, 4][place]) })));
  expect([...speed]).toEqual(new Array(24).fill(5));
});

test("a gap within a day is bridged by a line, and a day that is mostly gap is left missing", () => {
  const ramp = (isKnown: (hour: number) => boolean) =>
    hourly([{ name: "x", values: range(48).map((step) => (isKnown(step >> 1) ? step >> 1 : Number.NaN)) }])[0][0];
  expect([...ramp((hour) => hour < 5 || hour > 8)]).toEqual(range(24));
  expect([...ramp((hour) => hour < 3)]).toEqual(new Array(24).fill(Number.NaN));
});
