import { expect, test } from "vitest";
import { FinalError } from "../../../core/errors.ts";
import { verifyPlan } from "../../../core/plan/verify-plan.ts";
import { givenCase } from "../../workflows/cases.ts";
import { planCase } from "../site/devices/worked.ts";

// Plans that break a device's rules or a stage's are beside the tests of those rules, in test/core/decide.
const { problem, plan } = planCase(givenCase(2), "central");
const copy = () => JSON.parse(JSON.stringify(plan));

/** Takes 1 off the worst case in every total, so that only working it out again can show it. */
function understate(changed, site) {
  for (const part of [changed, site]) {
    part.worstCaseCost--;
    part.objective--;
  }
  changed.lowerBound--;
  changed.gap = (changed.objective - changed.lowerBound) / changed.objective;
  site.costs.gas--;
}

test("a plan still verifies after it is saved as JSON", () => {
  expect(() => verifyPlan(problem, copy())).not.toThrow();
});

test.each([
  ["a flow beyond its line", ({ tieLines }) => tieLines[0].kw.fill(201), /exceeds 200 kW/],
  ["a line that is wider than the case's", ({ tieLines }) => tieLines[0].maxKw++, /not those of the case/],
  ["an import that no line carries", (_, { schedule }) => schedule.importKw[1]++, /mg0 imports .* at step 2/],
  ["a total that is not its parts", (changed) => changed.expectedCost--, /expectedCost is .* its parts come to/],
  ["a bound above the objective", (changed) => changed.lowerBound++, /lower bound/],
  ["payments that do not cancel", ({ settlement }) => settlement[0].payment++, /payments do not cancel/],
  ["a worst case that is understated throughout", understate, /the worst-case cost is given as/],
  ["items that miss their sum", (_, { costs }) => costs.gas++, /the item gas/],
  ["a cost under the wrong item", (_, { costs }) => [costs.gas++, costs.exchange--], /the item exchange is given as/],
  ["a narrowed wind band", (_, { wind }) => wind.lower[0]++, /interval for the wind is not that of the case/],
  ["a response to the wrong wind", (_, { response }) => response.upper.windKw[0]--, /supplyUse at the upper level/],
  ["a response out of balance", (_, { response }) => response.lower.realTimeBuyKw[0]++, /at the lower level/],
  ["a value that is no number", (_, { schedule }) => schedule.gridBuyKw.fill(Number.NaN), /is NaN/],
])("the verifier catches %s", (_, edit, message) => {
  const changed = copy();
  edit(changed, changed.microgrids[0]);
  expect(() => verifyPlan(problem, changed)).toThrow(message);
  expect(() => verifyPlan(problem, changed)).toThrow(FinalError);
});
