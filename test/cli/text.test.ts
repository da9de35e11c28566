import { expect, test } from "vitest";
import { figure } from "../../cli/text.ts";

test("what rounds to zero has no sign", () => {
  expect([-1e-9, -0.01, -1000, null].map((value) => figure(value, 2))).toEqual(["0.00", "-0.01", "-1,000.00", "–"]);
});
