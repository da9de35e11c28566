import { expect, test } from "vitest";
import { Journal, MeasurementReader } from "../../../infra/measurements/index.ts";
import { Artifacts, folderStore } from "../../../infra/store/index.ts";
import { tempFolder } from "../../support/folders.ts";

const START_MS = Date.parse("2026-03-02T23:30Z");
const END_MS = START_MS + 3_600_000;

const reading = (second, works = { gridKw: second }) => ({
  timeMs: START_MS + second * 1000,
  receivedMs: 1,
  microgrids: { works },
});

test("all that two writers acknowledged is read back, across segments and midnight", async () => {
  const store = folderStore(tempFolder());
  const journals = [new Journal(store, "a"), new Journal(store, "a")];
  const reader = new MeasurementReader(new Artifacts(store), "a");
  const seconds = Array.from({ length: 1200 }, (_, index) => index * 3);
  for (const count of [10, 1200]) {
    const added = seconds.slice(count === 10 ? 0 : 10, count);
    await Promise.all(added.map((second) => journals[second % 2].add(reading(second))));
    const found = (await reader.between(START_MS, END_MS)).map(({ microgrids }) => microgrids.works.gridKw);
    expect(found.sort((one, other) => one - other)).toEqual(seconds.slice(0, count));
  }
  const [evening, night] = await reader.digests(START_MS, END_MS);
  expect([evening.works["grid.kw"][0], night.works["grid.kw"].length]).toEqual([[START_MS, 148.5], 6]);
});

test("a measurement that could not be stored is not acknowledged, and the next one is", async () => {
  const store = folderStore(tempFolder());
  let isDown = true;
  const journal = new Journal(
    { ...store, put: (...all) => (isDown ? Promise.reject(new Error("down")) : store.put(...all)) },
    "a",
  );
  await expect(journal.add(reading(1))).rejects.toThrow("down");
  isDown = false;
  await journal.add(reading(2));
  expect(await new MeasurementReader(new Artifacts(store), "a").between(START_MS, END_MS)).toEqual([reading(2)]);
});

test("only a change of service is kept, in order of time", async () => {
  const store = folderStore(tempFolder());
  const journal = new Journal(store, "a");
  for (const [second, available] of [
    [5, false],
    [6, false],
    [9, true],
    [1, true],
  ]) {
    await journal.add(reading(second, { devices: { chp: { available } } }));
  }
  const changes = await new MeasurementReader(new Artifacts(store), "a").serviceChanges();
  expect(changes.map(({ timeMs }) => (timeMs - START_MS) / 1000)).toEqual([1, 5, 9]);
});

test("a late measurement of an earlier day is in the next digest", async () => {
  const store = folderStore(tempFolder());
  const [journal, reader] = [new Journal(store, "a"), new MeasurementReader(new Artifacts(store), "a")];
  const firstMeanKw = async (second, gridKw) => {
    await journal.add(reading(second, { gridKw }));
    reader.noteAdded(reading(second).timeMs);
    return (await reader.digests(START_MS, END_MS))[0].works["grid.kw"][0][1];
  };
  expect([await firstMeanKw(0, 10), await firstMeanKw(1, 30)]).toEqual([10, 20]);
});
