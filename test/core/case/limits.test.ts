import fc from "fast-check";
import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { parseCaseText } from "../../../core/case/parse.ts";
import { range } from "../../../core/numbers.ts";
import { refusal, resolveText } from "./cases.ts";

const lines = (count: number, line: (at: number) => string) => range(count).map(line).join("\n");
const sites = (count: number) => `microgrids:\n${lines(count, (at) => `  - {id: m${at}, load: {}}`)}`;

test.each([
  ["200,000 keys, and the limit is 100,000", () => lines(200_000, (at) => `k${at}: 1`)],
  ["1,001 keys, and the limit is 1,000", () => lines(1001, (at) => `k${at}: 1`)],
  ["30,000 microgrids, and the limit is 2,000", () => sites(30_000)],
  ["2,001 microgrids, and the limit is 2,000", () => sites(2001)],
  ["1,001 devices, and the limit is 1,000", () => `microgrids: [{id: a, devices: [${Array(1001).fill("{}")}]}]`],
  ["1,500,000 values, and the limit is 1,000,000", () => `a: [${"1,".repeat(1_499_999)}1]`],
  ["outside plain lists of numbers, and the limit is 200,000", () => `a: [${"x,".repeat(300_000)}]`],
])("a case that has %s is refused", (message, text) => {
  expect(refusal(() => resolveText(text()))).toContain(message);
});

test("lists of numbers come back as the YAML parser alone would give them, in any style", () => {
  const numbers = fc.array(fc.oneof(fc.integer(), fc.double({ noNaN: true, noDefaultInfinity: true, min: 1e-9 })), {
    maxLength: 20,
    size: "max",
  });
  const leaf = fc.oneof(
    numbers,
    numbers.map((list) => `[${list.join(", ")}] as text`),
    numbers.map((list) => [...list, "x", ...list]),
  );
  const data = fc.record({
    a: leaf,
    b: fc.array(fc.record({ c: leaf }), { maxLength: 2 }),
    d: fc.array(numbers, { maxLength: 2 }),
  });
  const styles = fc.constantFrom<(value: object) => string>(
    (value) => JSON.stringify(value),
    (value) => JSON.stringify(value, null, 2),
    (value) => stringify(value, { lineWidth: 0 }),
    (value) => stringify(value, { lineWidth: 0, indentSeq: false }),
    (value) => stringify(value, { lineWidth: 0, collectionStyle: "flow" }),
  );
  const law = fc.property(data, styles, (value, write) => {
    expect(parseCaseText(write(value), "case").data).toEqual(parse(write(value)));
  });
  fc.assert(law, { seed: 1, numRuns: 150 });
});

test.each([
  [JSON.stringify({ a: range(12), b: 1 }, null, 1), 12, 16],
  [stringify({ a: range(12), b: 1 }), 11, 14],
  ["a: [0, 1, 2, 3, 4, 5,\n    6, 7, 8, 9, 10, 11]\nb: 1", 2, 3],
])("a number in a list, and what follows the list, keep their lines", (text, ninth, after) => {
  const { place } = parseCaseText(text, "case");
  expect([place(["a", 9]), place(["b"])]).toEqual([`case:${ninth}`, `case:${after}`]);
});
