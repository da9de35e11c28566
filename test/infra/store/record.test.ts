import { expect, test } from "vitest";
import { damageIn, folderStore, recordAt } from "../../../infra/store/index.ts";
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

test("a doubled record survives a flipped bit anywhere, mends itself and says so, and one that is not yet doubled opens", async () => {
  const store = folderStore(tempFolder());
  const record = recordAt(store, "marks", { isDoubled: true });
  await recordAt(store, "marks").write([1]);
  expect([await record.read(), damageIn(store)]).toEqual([[1], []]);
  await record.write([2]);
  const sound = await store.get("marks");
  for (let at = 0; at < sound.length; at += 4) {
    await store.put(
      "marks",
      sound.map((byte, place) => byte ^ Number(place === at)),
    );
    expect([await record.read(), await store.get("marks")]).toEqual([[2], sound]);
  }
  expect(damageIn(store)).toMatchObject([{ key: "marks", isLost: false }]);
  await store.put("marks", sound.subarray(0, 9));
  expect([await record.read(), await record.read(async () => [3]), await record.read()]).toEqual([undefined, [3], [3]]);
});
