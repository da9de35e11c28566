import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, expect, test } from "vitest";
import { FinalError, InputError } from "../../../core/errors.ts";
import { askHost } from "../../../infra/threads/ask-host.ts";
import { defaultThreadCount, ThreadPool } from "../../../infra/threads/pool.ts";
import { until } from "../../support/index.ts";

const pool = new ThreadPool(new URL("./sample-tasks.js", import.meta.url), 2);
afterAll(() => pool.close());

test("LEEWAY_THREADS sets the number of threads, and what is no such number is refused", () => {
  expect(defaultThreadCount({ LEEWAY_THREADS: "12" })).toBe(12);
  for (const asked of ["two", "0", "1.5", "-1"]) {
    expect(() => defaultThreadCount({ LEEWAY_THREADS: asked })).toThrow(InputError);
  }
});

test("lane i always runs on thread i mod n", async () => {
  const [a, b, c, d, e] = await Promise.all([0, 1, 2, 3, 0].map((lane) => pool.run("whichThread", {}, { lane })));
  expect(a).not.toBe(b);
  expect([c, d, e]).toEqual([a, b, a]);
});

test("a task gets its own host's answers, and fails with its host", async () => {
  const answers = [1, 2, 3].map((factor) => pool.run("relay", 7, { host: (value) => value * factor }));
  expect(await Promise.all(answers)).toEqual([7, 14, 21]);
  const host = () => Promise.reject(new RangeError("store is down"));
  await expect(pool.run("relay", 7, { host })).rejects.toThrow(RangeError);
});

test("cancelling stops a task that never yields, and one that is still waiting, and the lane serves again", async () => {
  const counter = new Int32Array(new SharedArrayBuffer(4));
  const stopper = new AbortController();
  const options = { lane: 0, signal: stopper.signal };
  const ends = Promise.allSettled([pool.run("spin", counter, options), pool.run("spin", counter, options)]);
  await until("it spins", () => Atomics.load(counter, 0) !== 0);
  stopper.abort("enough");
  expect((await ends).map(({ reason }) => reason)).toEqual(["enough", "enough"]);
  await until("it has stopped", async () => Atomics.load(counter, 0) === (await sleep(50, counter))[0]);
  expect(await pool.run("relay", 1, { lane: 0, host: () => "again" })).toBe("again");
});

test("bad input keeps its class, a bug is final, and a lost thread may be tried again", async () => {
  await expect(pool.run("refuse", "no such column")).rejects.toThrow(new InputError("no such column"));
  await expect(pool.run("stumble", {})).rejects.toThrow(FinalError);
  await expect(pool.run("vanish", {})).rejects.toMatchObject({
    name: "Error",
    message: expect.stringMatching(/stopped/),
  });
  expect(await pool.run("whichThread", {})).toBeGreaterThan(0);
});

test("a brief task needs no thread, and has its own host and the same errors there", async () => {
  const tasks = { relay: askHost, stumble: () => null.field, shrug: () => askHost("?").catch(() => "shrugged") };
  const here = new ThreadPool(new URL("./absent.js", import.meta.url), 1, { loadHere: async () => tasks });
  const relay = (name: string) => here.run("relay", "to", { isBrief: true, host: (word) => `${word} ${name}` });
  expect(await Promise.all(["one", "other"].map(relay))).toEqual(["to one", "to other"]);
  await expect(here.run("stumble", {}, { isBrief: true })).rejects.toThrow(FinalError);
  const host = () => Promise.reject(new Error("The store is down."));
  await expect(here.run("shrug", {}, { isBrief: true, host })).rejects.toThrow("The store is down.");
});
