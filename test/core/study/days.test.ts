import { expect, test } from "vitest";
import { heldOutDays, spreadOut } from "../../../core/study/days.ts";

const MEASURED = { from: "2012-01-01", to: "2013-10-01" };

test.each([
  [{}, "2013-05-15", "2013-10-01"],
  [{ day: "2013-06-01" }, "2013-05-15", "2013-10-01"],
  [{ day: "2013-01-01" }, "2013-01-01", "2013-05-20"],
  [{ from: "2013-09-01" }, "2013-09-01", "2013-10-01"],
  [{ to: "2013-05-20" }, "2013-01-01", "2013-05-20"],
])("of 640 days, %o holds out %s to %s", (asked, from, to) => {
  expect(heldOutDays(MEASURED, asked)).toEqual({ from, to });
});

test.each([
  [{ day: "2013-10-02" }, /not among the held-out days/],
  [{ day: "2013-05-01", from: "2013-06-01" }, /not among the held-out days/],
  [{ from: "2014-01-01" }, /ends on 2013-10-01/],
  [{ from: "2013-06-02", to: "2013-06-01" }, /is after/],
])("%o is refused", (asked, message) => {
  expect(() => heldOutDays(MEASURED, asked)).toThrow(message);
});

test("days are spread evenly and never repeated", () => {
  expect(spreadOut([1, 2, 3, 4, 5, 6], 2)).toEqual([2, 5]);
  expect(spreadOut([1, 2], 5)).toEqual([1, 2]);
});
