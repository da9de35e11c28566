import { expect, test } from "vitest";
import { range } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";
import { dualise } from "../../../core/solver/dual.ts";
import { sum } from "../../../core/solver/linear.ts";
import { Scope } from "../../../core/solver/model.ts";
import { withProgram } from "../../../core/solver/program.ts";
import { complete, minimise } from "../../../core/solver/search.ts";
import { boundBySteps } from "../../../core/solver/steps.ts";
import { solver } from "../decide/cases.ts";

const SEEDS = range(25);
const EXACT = { gap: 0, deadline: Infinity, nodes: Infinity };

/** Two units with running costs in each of three steps, linked by a ramp and by a limit on the day's output. */
function commitment(seed) {
  const random = new Random(seed);
  const scope = new Scope();
  const costs = [];
  const outputs = range(3).map((step) => {
    const units = range(2).map(() => {
      const [on, kw] = [scope.binary("on", step), scope.variable("kw", step)];
      scope.require("most", step, kw.atMost(on.times(random.between(6, 12))));
      scope.require("least", step, kw.atLeast(on.times(2)));
      costs.push(on.times(random.between(0, 8)), kw.times(random.between(0.5, 2)));
      return kw;
    });
    const bought = scope.variable("bought", step);
    costs.push(bought.times(4));
    scope.require("load", step, sum([...units, bought]).equals(random.between(1, 12)));
    return units[0];
  });
  for (const step of [1, 2]) scope.require("ramp", step, outputs[step].minus(outputs[step - 1]).between(-5, 5));
  scope.require("day", null, sum(outputs).atMost(12));
  scope.model.objective = sum([...costs, 7]);
  return scope.model;
}

function enumerated(program) {
  const patterns = range(64).map((bits) => range(6).map((bit) => (bits >> bit) & 1));
  return Math.min(...patterns.map((pattern) => complete(program, pattern)?.objective ?? Infinity));
}

test("the search finds the optimum of all patterns, and a dive alone stays on both sides of it", () => {
  for (const seed of SEEDS) {
    withProgram(solver, commitment(seed), (program) => {
      const optimum = enumerated(program);
      expect(minimise(program, EXACT).best.objective).toBeCloseTo(optimum, 5);
      const { best, bound } = minimise(program, { ...EXACT, nodes: 0 });
      expect(bound).toBeLessThanOrEqual(optimum + 1e-6);
      expect(best.objective).toBeGreaterThanOrEqual(optimum - 1e-6);
    });
  }
});

test("the bound by steps never passes the optimum, and closes most of the relaxation's gap", () => {
  const gaps = SEEDS.map((seed) =>
    withProgram(solver, commitment(seed), (program) => {
      const relaxed = program.solve();
      const bound = boundBySteps(program, relaxed);
      const optimum = enumerated(program);
      expect(bound).toBeLessThanOrEqual(optimum + 1e-6);
      return { left: optimum - bound, whole: optimum - relaxed.objective };
    }),
  );
  const overSeeds = (key) => gaps.reduce((all, gap) => all + gap[key], 0);
  expect(overSeeds("left")).toBeLessThan(overSeeds("whole") / 2);
});

test("a model's dual has the same value as its relaxation", () => {
  for (const seed of SEEDS) {
    const primal = commitment(seed);
    const dual = new Scope();
    dual.model.objective = dualise(primal, dual).value.times(-1);
    const [least, most] = [primal, dual.model].map((model) => withProgram(solver, model, (program) => program.solve()));
    expect(-most.objective).toBeCloseTo(least.objective, 6);
  }
});

test("a held binary does not stray by the tolerance to let a little past its big-M row", () => {
  const scope = new Scope();
  const [buying, soldKw] = [scope.binary("buying", 0), scope.variable("sold", 0, 0.0003)];
  scope.require("direction", 0, soldKw.plus(buying.times(800)).atMost(800));
  scope.model.objective = buying.times(-1);
  withProgram(solver, scope.model, (program) => {
    expect(buying.valueAt(program.solve().values)).toBeCloseTo(1 - 0.0003 / 800, 10);
    expect(complete(program, [1])).toBeNull();
  });
});
