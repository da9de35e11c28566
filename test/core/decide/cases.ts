import { problemOf } from "../../../core/case/index.ts";
import { dispatchInProcess } from "../../../core/coordination/index.ts";
import { verifyPlan } from "../../../core/plan/verify-plan.ts";
import { Random } from "../../../core/random.ts";
import { loadSolver } from "../../../infra/highs.ts";

export const solver = await loadSolver();

/** The verified plan of an inline case. */
export function planOf(inlineCase, settings = {}) {
  const problem = problemOf(inlineCase);
  const plan = dispatchInProcess(solver, problem, { coordination: "admm", algorithm: "fast", ...settings });
  verifyPlan(problem, plan);
  return plan;
}

/** A feasible case of a few steps, in which carbon tiers, ramps, the grid's limit and the article's rules can all bind. */
export function smallCase(seed, { size = 1, steps = 3 } = {}) {
  const random = new Random(seed);
  const chance = (share) => random.between(0, 1) < share;
  const series = (low, high) => Array.from({ length: steps }, () => random.between(low, high));
  const scaled = (values, low, high) => values.map((value) => value * random.between(low, high));
  const stepMinutes = chance(0.3) ? 30 : 60;
  const buy = series(chance(0.2) ? -0.03 : 0.02, 0.25);
  const microgrid = (id) => {
    const forecast = series(20, 200);
    return {
      id,
      load: { electric: series(60, 250), heat: series(80, 200) },
      wind: {
        forecast,
        lower: scaled(forecast, 0, 1),
        upper: scaled(forecast, 1, 2),
        budgetHours: (Math.floor(random.between(0, steps + 1)) * stepMinutes) / 60,
        planBelowForecast: chance(0.6),
      },
      grid: { maxKw: random.between(240, 400), lockDirection: chance(0.4) },
      gasTurbine: {
        minKw: 30,
        maxKw: 150,
        ...(chance(0.4) && { rampKwPerHour: (random.between(30, 60) * 60) / stepMinutes }),
        efficiency: 0.35,
        heatRecovery: 0.664,
        regulationPrice: random.between(0, 0.04),
      },
      gasBoiler: { minKw: 0, maxKw: 220, efficiency: 0.9, regulationPrice: 0.016 },
      electricBoiler: { minKw: 0, maxKw: 120, efficiency: 0.99, regulationPrice: 0.016 },
      carbonAllowanceKg: random.between(0, 100 * steps),
    };
  };
  const ids = Array.from({ length: size }, (_, index) => `mg${index + 1}`);
  return {
    stepMinutes,
    gasKwhPerM3: 9.7,
    prices: {
      dayAhead: { buy, sell: buy.map((price) => price - random.between(-0.01, 0.06)) },
      realTime: { buy: buy.map((price) => price + random.between(0, 0.2)), sell: buy.map((price) => price - 0.07) },
      gas: random.between(0.3, 0.8),
      curtailment: random.between(0, 0.1),
      unserved: 2,
    },
    carbon: {
      price: random.between(0.01, 0.1),
      stepKg: random.between(10, 60),
      stepGrowth: random.between(0, 0.6),
      steps: 4,
      gridKgPerKwh: 0.8,
      gasKgPerM3: 1.96,
    },
    microgrids: ids.map(microgrid),
    tieLines: ids.flatMap((from, index) =>
      ids.slice(index + 1).map((to) => ({ from, to, maxKw: random.between(20, 150) })),
    ),
  };
}
