import { randomBytes } from "node:crypto";
import { chmodSync, mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { sha256 } from "../../../infra/hash.ts";
import { keyPart, openStore } from "../../../infra/store/index.ts";
import { checkKey } from "../../../infra/store/store.ts";
import { startS3, tempFolder } from "../../support/index.ts";

const bytes = (text) => Buffer.from(text);
const text = (content) => content && Buffer.from(content).toString();
const s3 = await startS3();
let stores = 0;

describe.each([
  ["a folder store", () => openStore({ LEEWAY_HOME: tempFolder() })],
  ["an S3 store", () => openStore(s3.env(`contract/${stores++}`))],
])("%s", (_name, emptyStore) => {
  test("gives back the last bytes put, and nothing for an absent key", async () => {
    const store = await emptyStore();
    const noise = randomBytes(300_000);
    await store.put("a/b.bin", bytes("first"));
    await store.put("a/b.bin", noise.subarray(7));
    await store.put("a/empty", bytes(""));
    expect(sha256(await store.get("a/b.bin"))).toBe(sha256(noise.subarray(7)));
    expect(text(await store.get("a/empty"))).toBe("");
    expect(await store.get("a/c.bin")).toBeUndefined();
    expect(await store.get("a")).toBeUndefined();
  });

  test("lets exactly one of many writers create a key", async () => {
    const store = await emptyStore();
    const won = await Promise.all(Array.from({ length: 4 }, (_, writer) => store.create("day/1", bytes(`${writer}`))));
    expect(won.filter(Boolean)).toHaveLength(1);
    expect(text(await store.get("day/1"))).toBe(`${won.indexOf(true)}`);
    expect(await store.create("day/1", await store.get("day/1"))).toBe(false);
  });

  test("never shows a reader half of a write", async () => {
    const store = await emptyStore();
    const versions = [1, 2, 3, 4].map((fill) => Buffer.alloc(500_000, fill));
    await store.put("big", versions[0]);
    const reads = await Promise.all(versions.flatMap((v) => [store.put("big", v), store.get("big"), store.get("big")]));
    for (const read of reads.filter(Boolean)) expect(versions.map(sha256)).toContain(sha256(read));
  });

  test("lists the keys with a prefix in order, and not those removed", async () => {
    const store = await emptyStore();
    for (const key of ["runs/b/x", "runs/a/x", "runs/ab/x", "runs/gone", "runsx"]) await store.put(key, bytes(key));
    await store.remove("runs/gone");
    await store.remove("runs/never");
    expect(await store.list("runs/")).toEqual(["runs/a/x", "runs/ab/x", "runs/b/x"]);
    expect(await store.list("runs/a")).toEqual(["runs/a/x", "runs/ab/x"]);
    expect(await store.list("")).toHaveLength(4);
    expect(await store.list("other/")).toEqual([]);
  });

  test("knows each key's size and when it was written", async () => {
    const store = await emptyStore();
    const beforeMs = Date.now() - 2000;
    for (const key of ["a/one", "a/one-more"]) await store.put(key, bytes(key));
    const entries = await store.entries("a/");
    expect(entries).toMatchObject([
      { key: "a/one", bytes: 5 },
      { key: "a/one-more", bytes: 10 },
    ]);
    expect(entries[0].writtenMs).toBeGreaterThan(beforeMs);
    expect([await store.entry("a/one"), await store.entry("a/on")]).toEqual([entries[0], undefined]);
  });

  test("lists 2,500 keys, each once", async () => {
    const store = await emptyStore();
    const keys = Array.from({ length: 2500 }, (_, index) => `many/${String(index).padStart(4, "0")}`);
    for (let from = 0; from < keys.length; from += 25) {
      await Promise.all(keys.slice(from, from + 25).map((key) => store.put(key, bytes(""))));
    }
    expect(await store.list("many/")).toEqual(keys);
  });

  test.each(["../x", "/x", "a//b", "a/./b", "a\\b", "", "a b"])("refuses the key %j", async (key) => {
    const store = await emptyStore();
    await expect(store.put(key, bytes("x"))).rejects.toThrow("is not a store key");
    await expect(store.get(key)).rejects.toThrow("is not a store key");
  });
});

test("a folder store neither leaves drafts nor lists one that a crash left", async () => {
  const folder = tempFolder();
  const store = await openStore({ LEEWAY_STORE: folder });
  await store.create("a", bytes("1"));
  await store.create("a", bytes("2"));
  expect(readdirSync(folder)).toEqual(["a"]);
  writeFileSync(join(folder, ".draft-1"), "half");
  expect(await store.list("")).toEqual(["a"]);
});

describe("S3 over a bad line", () => {
  /** A store behind a relay that resets its first connection once `limit` bytes have passed in one direction. */
  async function storeResetOnce(direction, limit) {
    const line = { resets: 0 };
    const relay = createServer((near) => {
      const far = connect(s3.port, "127.0.0.1");
      let passed = 0;
      for (const [name, from, to] of [
        ["up", near, far],
        ["down", far, near],
      ]) {
        from.on("error", () => to.destroy()).on("end", () => to.end());
        from.on("data", (chunk) => {
          if (name === direction) passed += chunk.length;
          if (line.resets > 0 || passed <= limit) return to.write(chunk);
          line.resets++;
          near.resetAndDestroy();
          far.destroy();
        });
      }
    });
    await new Promise((listening) => relay.listen(0, "127.0.0.1", listening));
    onTestFinished(() => void relay.close());
    const env = { ...s3.env("line"), AWS_ENDPOINT_URL: `http://127.0.0.1:${relay.address().port}` };
    return { line, store: await openStore(env) };
  }

  test.each(["up", "down"])("an object whose %sload is reset midway arrives whole", async (direction) => {
    const { line, store } = await storeResetOnce(direction, 2_000_000);
    const content = randomBytes(4_000_000);
    await store.put(direction, content);
    expect(sha256(await store.get(direction))).toBe(sha256(content));
    expect(line.resets).toBe(1);
  });

  test("a creator whose reply is lost still learns that it won", async () => {
    const { line, store } = await storeResetOnce("down", 0);
    expect(await store.create("revision-1", bytes("plan"))).toBe(true);
    expect(line.resets).toBe(1);
  });
});

describe("store settings", () => {
  test.each([
    [{ AWS_SECRET_ACCESS_KEY: "a-wrong-secret" }, /refused.*AWS_SECRET_ACCESS_KEY/],
    [{ LEEWAY_STORE: "s3://absent-bucket" }, /absent-bucket.*Create the bucket/],
    [{ LEEWAY_STORE: "s3://" }, /names no valid bucket/],
    [{ LEEWAY_STORE: "gs://bucket" }, /must be a folder or s3:/],
    [{ AWS_ACCESS_KEY_ID: "" }, /needs AWS_ACCESS_KEY_ID/],
    [{ AWS_ENDPOINT_URL: "127.0.0.1:9000" }, /AWS_ENDPOINT_URL.*form/],
  ])("%j is bad input that names its setting and no secret", async (change, message) => {
    const opening = openStore({ ...s3.env("settings"), ...change });
    const error = await opening.then((store) => store.get("a")).catch((thrown) => thrown);
    expect(error).toMatchObject({ name: "InputError", message: expect.stringMatching(message) });
    expect(error.message).not.toMatch(/wrong-secret|test-secret/);
  });
});

test("any two names give valid key parts that differ even on a case-blind disk", () => {
  const name = fc.oneof(fc.string({ unit: "grapheme" }), fc.constantFrom("mg1", "MG1", "..", "a/b", "a-b", ""));
  fc.assert(
    fc.property(name, name, (left, right) => {
      expect(checkKey(keyPart(left))).not.toContain("/");
      expect(keyPart(left).toLowerCase() === keyPart(right).toLowerCase()).toBe(left === right);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("a store that an earlier version left open is closed, but not a folder that it shares", async () => {
  const [home, shared] = [tempFolder(), tempFolder()];
  const folders = [join(home, "store"), join(shared, "runs"), shared];
  for (const folder of folders) chmodSync(mkdirSync(folder, { recursive: true }) ?? folder, 0o755);
  await openStore({ LEEWAY_HOME: home });
  await (await openStore({ LEEWAY_STORE: shared })).put("runs/one", Buffer.from("1"));
  expect(folders.map((folder) => statSync(folder).mode & 0o777)).toEqual([0o700, 0o700, 0o755]);
});
