import { afterAll, expect, test } from "vitest";
import { closePools, createPools } from "../../activities/runtime/pools.ts";
import { inlineEngine } from "../../app/engines/inline.ts";
import { Artifacts, openStore } from "../../infra/store/index.ts";
import { backtestDays } from "../../workflows/backtest.ts";
import { tempFolder } from "../support/index.ts";
import { learntCase } from "./cases.ts";

const resources = { artifacts: new Artifacts(await openStore({ LEEWAY_HOME: tempFolder() })), pools: createPools(1) };
afterAll(() => closePools(resources.pools));

test("a backtest that begins anew at every checkpoint retrains on time and lives each day once", async () => {
  const engine = inlineEngine(resources);
  const casePath = learntCase();
  const inputs = await engine.activities().snapshotCase({ casePath });
  const settings = { coordination: "admm", algorithm: "fast" };
  const request = {
    runId: "r",
    casePath,
    inputs,
    from: "2025-03-10",
    to: "2025-03-12",
    seed: 1,
    retrainDays: 2,
    ways: ["leeway", "rules"],
    settings,
  };
  let [result, resume, restarts] = [undefined, undefined, 0];
  while (!result) {
    const resumedFrom = JSON.stringify(resume);
    const checkpoint = async (state) => {
      if (JSON.stringify(state) !== resumedFrom) throw { state: JSON.stringify(state) };
    };
    result = await backtestDays({ ...engine, checkpoint }, request, resume).catch((thrown) => {
      if (!thrown.state) throw thrown;
      resume = JSON.parse(thrown.state);
      restarts++;
    });
  }
  const inputsOf = (name) => engine.stages.filter((stage) => stage.name === name).map(({ input }) => input);
  expect(restarts).toBe(2);
  expect([...new Set(inputsOf("ingestSeries").map(({ from }) => from))]).toEqual(["2025-03-10", "2025-03-12"]);
  expect(inputsOf("simulateDay")).toHaveLength(6);
  expect(inputsOf("simulateDay").filter(({ before }) => !before)).toHaveLength(2);
  const { days } = await resources.artifacts.getJson(result.backtest);
  expect(days.map(({ day }) => day)).toEqual(["2025-03-10", "2025-03-11", "2025-03-12"]);
});
