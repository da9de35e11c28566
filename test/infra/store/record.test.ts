import { expect, test } from "vitest";
import { folderStore, recordAt } from "../../../infra/store/index.ts";
import { tempFolder } from "../../support/index.ts";

test("a record gives what was last written, and nothing once a digit of it has changed", async () => {
  const store = folderStore(tempFolder());
  const record = recordAt(store, "checkpoint");
  expect(await record.read()).toBeUndefined();
  await record.write({ step: 1 });
  await record.write({ step: 2 });
  expect(await record.read()).toEqual({ step: 2 });

  await store.put("checkpoint", Buffer.from(String(await store.get("checkpoint")).replace('"step":2', '"step":3')));
  expect(await record.read()).toBeUndefined();
});
