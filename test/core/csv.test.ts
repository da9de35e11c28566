import { expect, test } from "vitest";
import { csvText } from "../../core/csv.ts";

test("numbers stay numbers, with no exponent and no negative zero, and any separator in text is quoted", () => {
  expect(csvText([[-1.5, 1e-6, -1e-9, true, "a;=1", 'b"']])).toBe('-1.5,0.000001,0,1,"a;=1","b"""\n');
});
