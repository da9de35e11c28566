import fc from "fast-check";
import { expect, test } from "vitest";
import { wassersteinInterval, wassersteinRadius, worstMiss } from "../../../../core/forecast/maths/wasserstein.ts";
import { mean, range } from "../../../../core/numbers.ts";
import { Random } from "../../../../core/random.ts";
import { sum } from "../../../../core/solver/linear.ts";
import { Scope } from "../../../../core/solver/model.ts";
import { withProgram } from "../../../../core/solver/program.ts";
import { loadSolver } from "../../../../infra/highs.ts";

const solver = await loadSolver();
const share = fc.integer({ min: 0, max: 100 }).map((percent) => percent / 100);
const samples = fc.array(share, { minLength: 1, maxLength: 30 }).map((values) => new Float64Array(values).sort());

/** Eq. 13 as printed, without the row of an edge that lies on the support's boundary. */
function equation13(values: Float64Array, lower: number, upper: number, radius: number): number {
  const scope = new Scope();
  const lambda = scope.variable("lambda", null);
  const sigmas = [...values].map((value, n) => {
    const sigma = scope.variable("sigma", n);
    if (value < lower || value > upper) {
      scope.require("outside", n, sigma.equals(1));
      return sigma;
    }
    if (upper < 1) scope.require("upper", n, sigma.plus(lambda.times(upper - value)).atLeast(1));
    if (lower > 0) scope.require("lower", n, sigma.plus(lambda.times(value - lower)).atLeast(1));
    return sigma;
  });
  scope.model.objective = lambda.times(radius).plus(sum(sigmas).times(1 / values.length));
  return withProgram(solver, scope.model, (program) => program.relax()?.objective ?? Number.NaN);
}

function bell(count: number): Float64Array {
  const random = new Random(3);
  return new Float64Array(range(count).map(() => 0.5 + 0.1 * random.normal())).sort();
}

test("the worst probability of a miss equals Eq. 13 solved by HiGHS", () => {
  const edge = fc.oneof(share, fc.constantFrom(0, 1));
  fc.assert(
    fc.property(samples, edge, edge, share, (values, a, b, size) => {
      const [lower, upper, radius] = [Math.min(a, b), Math.max(a, b), size / 10];
      fc.pre(lower > 0 || upper < 1);
      expect(worstMiss(values, { lower, upper }, radius)).toBeCloseTo(equation13(values, lower, upper, radius), 6);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("bisection ends where Eq. 13 equals one minus the confidence", () => {
  const values = bell(200);
  const { lower, forecast, upper } = wassersteinInterval(values, 0.9);
  expect(upper - forecast).toBeCloseTo(forecast - lower, 12);
  expect(equation13(values, lower, upper, wassersteinRadius(values, 0.9))).toBeCloseTo(0.1, 5);
});

test("an interval lies within capacity about the mean and holds its share of the samples", () => {
  fc.assert(
    fc.property(samples, fc.constantFrom(0.5, 0.9, 0.99), (values, confidence) => {
      const { lower, forecast, upper } = wassersteinInterval(values, confidence);
      expect(forecast).toBeCloseTo(mean(values), 12);
      expect([0, lower, forecast, upper, 1]).toEqual([0, lower, forecast, upper, 1].sort((a, b) => a - b));
      const inside = values.filter((value) => lower <= value && value <= upper);
      expect(inside.length).toBeGreaterThanOrEqual(confidence * values.length - 1e-9);
    }),
    { seed: 1 },
  );
});

test("more samples narrow the interval towards the distribution's own", () => {
  const halves = [50, 500, 50_000]
    .map((count) => wassersteinInterval(bell(count), 0.9))
    .map((i) => i.upper - i.forecast);
  expect(halves).toEqual(halves.toSorted((a, b) => b - a));
  expect(wassersteinInterval(bell(50_000), 0.9, 0).upper).toBeCloseTo(0.5 + 0.1645, 2);
});
