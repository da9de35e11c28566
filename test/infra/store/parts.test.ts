import fc from "fast-check";
import { expect, test } from "vitest";
import { total } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";
import { Artifacts, folderStore } from "../../../infra/store/index.ts";
import { partsOf } from "../../../infra/store/parts.ts";
import { tempFolder } from "../../support/folders.ts";

const random = new Random(1);
const ROWS = Array.from(
  { length: 70_000 },
  (_, row) => `${new Date(row * 9e5).toISOString()},${random.between(0, 900).toFixed(1)}\n`,
);

test("the parts of any bytes join to those bytes", () => {
  const property = fc.property(fc.uint8Array({ minLength: 1 }), fc.nat(400_000), (pattern, length) => {
    const bytes = Buffer.alloc(length, pattern);
    expect(Buffer.concat([...partsOf(bytes)]).equals(bytes)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test.each([
  ["gains a row", ROWS],
  ["gains a row and loses its first", ROWS.slice(1)],
])("a file that %s adds less than a tenth of its size", async (_, rows) => {
  const artifacts = new Artifacts(folderStore(tempFolder()));
  const size = async () => total((await artifacts.store.entries("")).map(({ bytes }) => bytes));
  await artifacts.putFile("input", "csv", Buffer.from(ROWS.slice(0, -1).join("")));
  const before = await size();
  const later = Buffer.from(rows.join(""));
  const ref = await artifacts.putFile("input", "csv", later);
  expect((await size()) - before).toBeLessThan(later.length / 10);
  expect(later.equals(await artifacts.getFile(ref))).toBe(true);
});
