import { expect, test } from "vitest";
import { amount, digitsFor, fixed, money } from "../../../report/page/format.ts";

test("what rounds to zero has no sign", () => {
  expect([money(-0.004), fixed(-0.4), amount(-0), money(-0.006)]).toEqual(["0.00", "0", "0", "-0.01"]);
});

test("a house's kilowatts keep as many digits as a town's", () => {
  expect([[-1200, 3], [45, null], [0.8], [0]].map(digitsFor)).toEqual([0, 1, 3, 0]);
  expect([12345.6, 12.345, 0.012345].map(amount)).toEqual(["12,346", "12.3", "0.0123"]);
});
