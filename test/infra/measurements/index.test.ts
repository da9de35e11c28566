import { expect, test } from "vitest";
import { Journal, MeasurementReader, ServiceMarks } from "../../../infra/measurements/index.ts";
import { Artifacts, folderStore } from "../../../infra/store/index.ts";
import { tempFolder } from "../../support/folders.ts";

const START_MS = Date.parse("2026-03-02T23:30Z");
const END_MS = START_MS + 3_600_000;

const reading = (second, works = { gridKw: second }) => ({
  timeMs: START_MS + second * 1000,
  receivedMs: END_MS,
  microgrids: { works },
});

async function storedIn(store) {
  const reader = new MeasurementReader(new Artifacts(store), "a");
  const entries = await reader.entries({ startMs: START_MS, endMs: END_MS });
  return (await Promise.all(entries.map(({ key }) => reader.read(key)))).flat();
}

test("all that two writers acknowledged is read back, across segments and midnight", async () => {
  const store = folderStore(tempFolder());
  const journals = [new Journal(store, "a"), new Journal(store, "a")];
  const seconds = Array.from({ length: 1200 }, (_, index) => index * 3);
  for (const count of [10, 1200]) {
    const added = seconds.slice(count === 10 ? 0 : 10, count);
    await Promise.all(added.map((second) => journals[second % 2].add(reading(second))));
    const found = (await storedIn(store)).map(({ microgrids }) => microgrids.works.gridKw);
    expect(found.sort((one, other) => one - other)).toEqual(seconds.slice(0, count));
  }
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
  expect(await storedIn(store)).toEqual([reading(2)]);
});

test("of reports that repeat each other the first and the last are kept, so that a late one finds its place", async () => {
  const store = folderStore(tempFolder());
  const journal = new Journal(store, "a");
  for (const second of [5, 6, 7, 9, 8])
    await journal.add(reading(second, { devices: { chp: { available: second === 8 } } }));
  const marks = await new ServiceMarks(store, "a").all();
  expect(marks.map(({ timeMs, available }) => [(timeMs - START_MS) / 1000, available])).toEqual([
    [5, false],
    [8, true],
    [9, false],
  ]);
});
