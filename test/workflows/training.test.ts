import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { closePools, createPools } from "../../activities/runtime/pools.ts";
import { inlineEngine } from "../../app/engines/inline.ts";
import { InputError } from "../../core/errors.ts";
import { Artifacts, folderStore } from "../../infra/store/index.ts";
import { modelFor } from "../../workflows/training.ts";
import { tempFolder } from "../support/index.ts";
import { learntCase } from "./cases.ts";

const casePath = learntCase({ maxModelAgeDays: 5 });
const historyPath = join(dirname(casePath), "site-wind.csv");
const history = readFileSync(historyPath, "utf8");
const artifacts = new Artifacts(folderStore(tempFolder()));
const pools = createPools(1);
const engine = inlineEngine({ artifacts, pools });
const activities = engine.activities();
let first: Awaited<ReturnType<typeof serve>>;

beforeAll(async () => {
  first = await serve("2025-03-01");
});
afterAll(() => closePools(pools));

async function serve(day: string, { text = history, failure = undefined } = {}) {
  writeFileSync(historyPath, text);
  const inputs = await activities.snapshotCase({ casePath });
  const site = await activities.ingestSeries({ inputs, id: "site", series: "wind", from: day, to: day, seed: 1 });
  const trainForecast = failure ? () => Promise.reject(failure) : activities.trainForecast;
  const served = await modelFor(engine, () => ({ ...activities, trainForecast }), site);
  return { ...served, inputs, trainedThrough: (await artifacts.getJson(served.model)).trainedThrough };
}

/** Tells whether a day would be trained for, without the cost of training. */
async function wouldTrain(day: string, text = history): Promise<boolean> {
  return "trainingFailure" in (await serve(day, { text, failure: new Error("tried") }));
}

function withPower(time: string, kw: string): string {
  const changed = history.replace(new RegExp(`^(${time}[^,]*),[^,]*`, "m"), `$1,${kw}`);
  expect(changed).not.toBe(history);
  return changed;
}

test("a model serves until it is older than the case says", async () => {
  expect(first.trainedThrough).toBe("2025-02-28");
  expect(await wouldTrain("2025-03-06")).toBe(false);
  expect(await wouldTrain("2025-03-07")).toBe(true);
});

test("a model never serves a day that its training saw, not even as a stand-in", async () => {
  await expect(serve("2025-02-28", { failure: new Error("out of memory") })).rejects.toThrow("out of memory");
});

test("a model outlives new rows and dropped old ones, but not a corrected history", async () => {
  expect(await wouldTrain("2025-03-04", withPower("2025-03-02T10", "123.4"))).toBe(false);
  expect(await wouldTrain("2025-03-04", history.replace(/^2025-01-0[1-3].*\n/gm, ""))).toBe(false);
  expect(await wouldTrain("2025-03-04", withPower("2025-02-02T10", "123.4"))).toBe(true);
});

test("when training fails the last good model serves, and the problem is marked degraded", async () => {
  const { inputs, ...served } = await serve("2025-03-10", { failure: new Error("Out of memory.") });
  expect(served.model).toEqual(first.model);
  const { day } = await activities.readDay({ inputs, day: "2025-03-10" });
  const { degraded } = await artifacts.getJson(await activities.buildProblem({ day, trained: [served] }));
  expect(degraded).toEqual(["site: training failed, so the model learnt up to 2025-02-28 serves. Out of memory."]);
});

test("bad input is not hidden behind an old model", async () => {
  await expect(serve("2025-03-10", { failure: new InputError("bad") })).rejects.toThrow(InputError);
});

test("a damaged model is rebuilt from the networks, which are not trained again", async () => {
  const networks = await artifacts.store.list("index/networks/");
  await artifacts.store.put(first.model.key, Buffer.from("{}"));
  expect((await serve("2025-03-01")).model).toEqual(first.model);
  expect(await artifacts.isIntact(first.model)).toBe(true);
  expect(await artifacts.store.list("index/networks/")).toEqual(networks);
});
