import { expect, test } from "vitest";
import { checkpointAt } from "../../activities/checkpoint.ts";
import { folderStore } from "../../infra/store/index.ts";
import { tempFolder } from "../support/index.ts";

test("only the latest checkpoint is kept, for its own inputs alone, and one changed digit voids it", async () => {
  const store = folderStore(tempFolder());
  const saved = checkpointAt(store, { seed: 1 });
  await saved.write({ step: 1 });
  await saved.write({ step: 2 });
  expect(await saved.read()).toEqual({ step: 2 });
  expect(await checkpointAt(store, { seed: 2 }).read()).toBeUndefined();

  const [key, ...others] = await store.list("");
  expect(others).toEqual([]);
  await store.put(key, Buffer.from(String(await store.get(key)).replace('"step":2', '"step":3')));
  expect(await saved.read()).toBeUndefined();
});
