import { expect, test } from "vitest";
import { drill } from "../../bench/support/drill.ts";
import { tempFolder } from "../support/index.ts";
import { givenCase, writeCase } from "../workflows/cases.ts";

test("a run whose worker, Temporal server or S3 server is killed gives the undisturbed plan, audited", async () => {
  const folder = tempFolder();
  const trials = [];
  const settings = { folder, casePath: writeCase(givenCase(2, 24)), day: "2025-03-01", faults: 3, seed: 7 };
  for await (const trial of drill(settings)) trials.push(trial);
  expect(trials.map(({ fault, failure }) => [fault?.victim, failure])).toEqual(
    [undefined, "worker", "Temporal", "S3"].map((victim) => [victim, undefined]),
  );
  for (const { worstCaseCost } of trials) {
    expect(Math.abs(worstCaseCost / trials[0].worstCaseCost - 1)).toBeLessThan(0.003);
  }
}, 300_000);
