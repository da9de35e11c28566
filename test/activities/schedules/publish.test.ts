import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { logbookOf } from "../../../activities/schedules/logbook.ts";
import { publishPlan } from "../../../activities/schedules/publish.ts";
import { problemOf } from "../../../core/case/index.ts";
import { dispatchInProcess } from "../../../core/coordination/index.ts";
import { loadSolver } from "../../../infra/highs.ts";
import { Artifacts, folderStore } from "../../../infra/store/index.ts";
import { tempFolder } from "../../support/index.ts";
import { givenCase, readJson } from "../../workflows/cases.ts";

const DAY = "2025-03-01";
/** The name looks like a series, which plan.json puts on one line. */
const problem = { ...problemOf(givenCase(1, 24), DAY), name: "[\n 1,\n 2\n ]" };
const solved = dispatchInProcess(await loadSolver(), problem, { coordination: "none", algorithm: "fast" });
const artifacts = new Artifacts(folderStore(tempFolder()));
const plansOf = (id) => logbookOf(artifacts.store, id).plans;

async function publish(outDir: string, runId: string): Promise<string> {
  const plan = await artifacts.putJson("plan", { ...solved, runId, warnings: ["two words", "a-b"] });
  return basename(await publishPlan(artifacts, { plan, outDir, scheduleId: "site" }));
}

test("runs that publish at once each get a revision, and one that is tried again keeps its own", async () => {
  const outDir = tempFolder();
  const revisions = await Promise.all(["a", "b", "c"].map((runId) => publish(outDir, runId)));
  expect(revisions.toSorted()).toEqual(["1", "2", "3"]);
  expect(await publish(outDir, "b")).toBe(revisions[1]);
  expect(readdirSync(join(outDir, DAY))).toEqual(["1", "2", "3", "latest"]);
  expect(revisions.map((revision) => readJson(outDir, DAY, revision, "plan.json").runId)).toEqual(["a", "b", "c"]);
});

test("plan.json reads back as the plan, which is also what the next day starts from", async () => {
  const outDir = tempFolder();
  await publish(outDir, "only");
  const written = readJson(outDir, DAY, "latest/plan.json");
  expect(written).toEqual(JSON.parse(JSON.stringify({ ...solved, runId: "only", warnings: ["two words", "a-b"] })));
  expect(await plansOf("site").dayAhead(DAY)).toEqual(written);
  expect(await plansOf("another").dayAhead(DAY)).toBeUndefined();
});

test("the replan that was asked for last holds from its instant on, whichever ends first", async () => {
  const outDir = tempFolder();
  await publish(outDir, "dayAhead");
  const at = (hour) => `${DAY}T${hour}:00:00Z`;
  const replan = async (hour, rank) => {
    const plan = await artifacts.putJson("plan", {
      ...solved,
      runId: `#${rank}`,
      replan: { from: "dayAhead", assumed: [], at: at(hour) },
    });
    await publishPlan(artifacts, { plan, outDir, scheduleId: "site", rank });
    const plans = [10, 11, 17].map((when) => plansOf("site").at(DAY, Date.parse(at(when))));
    return (await Promise.all(plans)).map(({ runId }) => runId);
  };
  expect(await replan(17, 1)).toEqual(["dayAhead", "dayAhead", "#1"]);
  expect(await replan(11, 4)).toEqual(["dayAhead", "#4", "#4"]);
  expect(await replan(11, 3)).toEqual(["dayAhead", "#4", "#4"]);
  expect(await replan(10, 2)).toEqual(["#2", "#4", "#4"]);
});
