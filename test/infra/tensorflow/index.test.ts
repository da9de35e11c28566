import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import { expect, test } from "vitest";
import { builtFile } from "../../../infra/paths.ts";

const SCRIPT = `
  const { parentPort, workerData } = require("node:worker_threads");
  import(workerData).then((module) => module.loadTensorFlow()).then(({ tf, backend }) => {
    parentPort.postMessage({ backend, running: tf.getBackend(), sum: tf.sum([1, 2, 3]).arraySync() });
  });`;

async function inThread(wanted: string) {
  const workerData = pathToFileURL(builtFile("infra/tensorflow/index.js")).href;
  const worker = new Worker(SCRIPT, { eval: true, workerData, env: { ...process.env, LEEWAY_TENSORFLOW: wanted } });
  try {
    return (await once(worker, "message"))[0];
  } finally {
    await worker.terminate();
  }
}

test("two threads load it at once, and each says which backend it runs on", async () => {
  const wanted = process.env.LEEWAY_TENSORFLOW ?? "";
  for (const { backend, running, sum } of await Promise.all([inThread(wanted), inThread(wanted)])) {
    expect(["native,tensorflow", "wasm,wasm"]).toContain([backend, running].join());
    expect(sum).toBe(6);
  }
});

test("LEEWAY_TENSORFLOW chooses the backend, and an unknown one is refused", async () => {
  expect(await inThread("wasm")).toMatchObject({ backend: "wasm", running: "wasm" });
  await expect(inThread("gpu")).rejects.toThrow('LEEWAY_TENSORFLOW is "gpu", and must be native or wasm.');
});
