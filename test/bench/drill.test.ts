import { expect, test } from "vitest";
import { drill } from "../../bench/support/drill.ts";
import { tempFolder } from "../support/index.ts";

test("a schedule whose worker, Temporal server or S3 server is killed plans each day from the last, audited", async () => {
  const trials = [];
  for await (const trial of drill({ folder: tempFolder(), faults: 3, seed: 7, outageSeconds: 0 })) trials.push(trial);
  expect(trials.flatMap(({ findings }) => findings)).toEqual([]);
  expect(trials.flatMap(({ fault }) => fault ?? [])).toEqual(["worker killed", "Temporal killed", "S3 killed"]);
}, 300_000);
