import { tableFromIPC } from "apache-arrow";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Artifacts, decodeJson, encodeJson, folderStore, hashOf, refsIn } from "../../../infra/store/index.ts";
import { tempFolder } from "../../support/index.ts";

const empty = () => new Artifacts(folderStore(tempFolder()));

function counting(artifacts) {
  const stage = { builds: 0 };
  stage.run = (inputs) => artifacts.once("stage", inputs, () => artifacts.putJson("stage", [inputs, stage.builds++]));
  return stage;
}

test("a stage is built once for the same inputs in any key order, and again for others", async () => {
  const stage = counting(empty());
  const first = await stage.run({ seed: 1, version: 2 });
  expect(await stage.run({ version: 2, seed: 1 })).toEqual(first);
  expect(await stage.run({ seed: 1, version: 3 })).not.toEqual(first);
  expect(stage.builds).toBe(2);
});

test("a change to any one byte of an artifact is detected", async () => {
  const artifacts = empty();
  const ref = await artifacts.putJson("plan", { cost: 12.5 });
  const intact = await artifacts.getBytes(ref);
  for (let place = 0; place < intact.length; place++) {
    await artifacts.store.put(ref.key, intact.with(place, intact[place] ^ 1));
    await expect(artifacts.getJson(ref)).rejects.toMatchObject({ name: "DamagedArtifactError" });
  }
  expect(await artifacts.putJson("plan", { cost: 12.5 })).toEqual(ref);
  expect(await artifacts.getJson(ref)).toEqual({ cost: 12.5 });
});

test.each([
  ["a damaged artifact", (store, ref) => store.put(ref.key, Buffer.from("x"))],
  ["a missing artifact", (store, ref) => store.remove(ref.key)],
  ["a damaged index entry", async (store) => store.put((await store.list("index/"))[0], Buffer.from("{"))],
])("%s is rebuilt", async (_name, damage) => {
  const artifacts = empty();
  const stage = counting(artifacts);
  await damage(artifacts.store, await stage.run("inputs"));
  expect(await artifacts.getJson(await stage.run("inputs"))).toEqual(["inputs", 1]);
});

test("stored JSON keeps every number, Infinity and NaN too", () => {
  const numbers = fc.array(fc.double().filter((value) => !Object.is(value, -0)));
  fc.assert(
    fc.property(numbers, fc.string(), (values, name) => {
      const value = { name, values: [...values, Number.NaN, -Infinity], none: null };
      expect(decodeJson(encodeJson(value), "key")).toEqual(value);
    }),
    { seed: 1 },
  );
});

test("inputs that JSON would confuse have different hashes", () => {
  const hashes = [null, Number.NaN, Infinity, -Infinity, "NaN", [], {}].map((gap) => hashOf({ gap }));
  expect(new Set(hashes).size).toBe(hashes.length);
});

test("a format from a later Leeway is refused by name", () => {
  expect(() => decodeJson(Buffer.from('{"formatVersion":2,"value":1}'), "a/b.json")).toThrow(/a\/b.json.*version 2/);
});

test("a table is an Arrow IPC file that keeps its columns, gaps and description", async () => {
  const artifacts = empty();
  const ref = await artifacts.putTable("history", { kw: [1.5, Number.NaN], "wind 100 m": [3, 4] }, { stepMinutes: 60 });
  expect(await artifacts.getTable(ref)).toEqual({
    columns: { kw: Float64Array.of(1.5, Number.NaN), "wind 100 m": Float64Array.of(3, 4) },
    meta: { stepMinutes: 60 },
  });
  const file = Buffer.from(await artifacts.getBytes(ref));
  expect([ref.key.slice(-6), file.toString("latin1", 0, 6)]).toEqual([".arrow", "ARROW1"]);
  expect(tableFromIPC(file).get(0).toJSON()).toEqual({ kw: 1.5, "wind 100 m": 3 });
  await expect(artifacts.putTable("history", { a: [1], b: [] })).rejects.toThrow("differ in length");
});

test("references are found at any depth, each once", () => {
  const [a, b] = ["a", "b"].map((key) => ({ key, sha256: key }));
  expect(refsIn({ a, deep: [{ b, again: { ...a, extra: 1 } }], key: "gasTurbine", none: null })).toEqual([a, b]);
});
