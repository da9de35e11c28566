import fc from "fast-check";
import { DateTime } from "luxon";
import { expect, test } from "vitest";
import { closuresField, dayKind, holidaysField } from "../../../core/series/calendar.ts";
import { daysFromTo } from "../../../core/series/horizon.ts";

const daysOf = (kind: string, daysOff: object, year: number) =>
  daysFromTo(`${year}-01-01`, `${year}-12-31`)
    .filter((day) => dayKind(daysOff, day) === kind)
    .map((day) => day.slice(5));

test.each([
  [["fourth Thursday of November", "4th thu in nov +1"], 2026, ["11-26", "11-27"]],
  [["last Monday of May", "first Monday of September"], 2027, ["05-31", "09-06"]],
  [["Monday before 25 May", "Tuesday after first Monday of November"], 2026, ["05-18", "11-03"]],
  [["easter-2", "Easter + 1", "Dec 25", "02-29", "2027-06-01"], 2026, ["04-03", "04-06", "12-25"]],
  [["4 July observed"], 2026, ["07-03", "07-04"]],
  [["07-04, observed"], 2027, ["07-04", "07-05"]],
  [["07-04 observed on Friday"], 2027, ["07-02", "07-04"]],
  [["01-01 observed"], 2021, ["01-01", "12-31"]],
  [["12-25 observed on Monday", "12-26 observed on Monday"], 2021, ["12-25", "12-26", "12-27", "12-28"]],
  [["12-25 observed on Monday", "12-26 observed on Monday"], 2022, ["12-25", "12-26", "12-27"]],
])("%j in %i", (holidays, year, days) => {
  expect(daysOf("holiday", { holidays: holidaysField.parse(holidays) }, year)).toEqual(days);
});

test("the nth weekday of a month is the one that counting finds", () => {
  const [year, month, weekday, nth] = [
    [1990, 2100],
    [1, 12],
    [1, 7],
    [0, 4],
  ].map(([min, max]) => fc.integer({ min, max }));
  const holds = (year: number, month: number, weekday: number, nth: number) => {
    const first = DateTime.utc(year, month, 1, { locale: "en" });
    const all = Array.from({ length: first.daysInMonth }, (_, days) => first.plus({ days }));
    const day = all.filter((each) => each.weekday === weekday).at(nth - 1);
    const rule = `${["last", "first", "second", "third", "fourth"][nth]} ${day.toFormat("cccc 'of' LLLL")}`;
    expect(all.filter((each) => dayKind({ holidays: [rule] }, each.toISODate()) === "holiday")).toEqual([day]);
  };
  fc.assert(fc.property(year, month, weekday, nth, holds), { seed: 1, numRuns: 40 });
});

test("a closure may come every year, pass its turn, and goes before a holiday or a weekend", () => {
  const closures = closuresField.parse([
    { from: "12-30", to: "01-02" },
    { from: "2026-08-01", to: "2026-08-02" },
    "easter+40",
  ]);
  const daysOff = { closures, holidays: ["01-01", "01-03"] };
  expect(daysOf("closure", daysOff, 2026)).toEqual(["01-01", "01-02", "05-15", "08-01", "08-02", "12-30", "12-31"]);
  expect(["03", "04", "05"].map((day) => dayKind(daysOff, `2026-01-${day}`))).toEqual([
    "holiday",
    "weekend",
    "workday",
  ]);
});

test.each([
  "02-30",
  "2025-02-29",
  "25/12",
  "fifth Monday of May",
  "first Moonday of May",
  "Christmas",
  "12-25 observed on Sunday",
  "",
])("%j is no holiday", (text) => expect(holidaysField.safeParse([text]).success).toBe(false));

test.each([
  { from: "2026-08-16", to: "2026-08-03" },
  { from: "2026-12-24", to: "01-02" },
])("%j is no closure", (span) => expect(closuresField.safeParse([span]).success).toBe(false));
