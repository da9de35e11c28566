/** Synthetic results for the pages. Plans and backtest days are really solved. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { advise } from "../../core/advice/index.ts";
import { assembleBacktest } from "../../core/backtest/assemble.ts";
import { simulateDay } from "../../core/backtest/day.ts";
import { byWay } from "../../core/backtest/result.ts";
import { problemOf } from "../../core/case/index.ts";
import { guide } from "../../core/control/guide.ts";
import { dispatchInProcess } from "../../core/coordination/index.ts";
import { range } from "../../core/numbers.ts";
import { appraise } from "../../core/plan/appraise.ts";
import { designExperiments } from "../../core/study/design.ts";
import { fillTables } from "../../core/study/tables.ts";
import { runTrial } from "../../core/study/trial.ts";
import { loadSolver } from "../../infra/highs.ts";
import { upgradePlan } from "../../migrations/plan.ts";
import { ROOT } from "../support/build.ts";

export const NAME = "<b>=1+1</b>";

const solver = await loadSolver();
const SETTINGS = { coordination: "admm", algorithm: "fast" };

const wave = (mean, swing, peak, steps = 24) =>
  range(steps).map((step) => mean + swing * Math.cos((2 * Math.PI * (step - peak)) / steps));

export function site(id, windKw, more = {}, steps = 24) {
  const forecast = wave(windKw, windKw / 3, 3, steps);
  return {
    id,
    load: { electric: wave(300, 120, 14, steps), heat: wave(150, 50, 6, steps) },
    wind: { forecast, lower: forecast.map((kw) => kw / 2), upper: forecast.map((kw) => kw * 1.3), budgetHours: 2 },
    grid: { maxKw: 900 },
    gasBoiler: { maxKw: 300, efficiency: 0.9 },
    electricBoiler: { maxKw: 150, efficiency: 0.99 },
    carbonAllowanceKg: 800,
    ...more,
  };
}

function problem(microgrids, { day = "2025-03-12", steps = 24, ...more } = {}) {
  const prices = {
    dayAhead: { buy: wave(0.12, 0.05, 18, steps), sell: 0.03 },
    realTime: { buy: 0.3, sell: 0.01 },
    gas: 0.5,
  };
  const carbon = { price: 0.04, stepKg: 200, stepGrowth: 0.25, gridKgPerKwh: 0.4 };
  const tieLines = microgrids.slice(1).map(({ id }, index) => ({ from: microgrids[index].id, to: id, maxKw: 150 }));
  const data = { name: "synthetic", timezone: "Europe/Berlin", currency: "EUR", prices, carbon, microgrids, tieLines };
  return problemOf(JSON.parse(JSON.stringify({ ...data, ...more })), day);
}

export function planOf(microgrids, more) {
  const guided = guide(solver, problem(microgrids, more), { learnt: [], knownMs: 0, seed: 1 });
  return advise(solver, appraise(dispatchInProcess(solver, guided.problem, SETTINGS), guided.prospect));
}

/** Four linked microgrids, of which the first has learnt its wind. */
export function fourMicrogrids() {
  const battery = { capacityKwh: 400, maxKw: 100, initialKwh: 200, efficiency: 1 };
  const plan = planOf([site(NAME, 120, { battery }), site("quay", 600), site("1", 90), site("2024", 450)]);
  plan.microgrids[0].uncertain.series[0].learnt = {
    method: "calibrated",
    confidence: 0.9,
    capacityKw: 400,
    backend: "wasm",
    trainedThrough: "2025-03-11",
    trainingDays: 376,
    features: [
      { name: "<i>speed</i>", relevance: 0.8, selected: true },
      { name: "temperature", relevance: 0.02, selected: false },
    ],
    weatherTypes: [60, 180, 300].map((kw) => ({ days: kw / 2, meanKw: wave(kw, 30, 15) })),
    weatherType: 1,
  };
  return plan;
}

/** A plan as the first release stored it. */
export function releasedPlan() {
  const folder = join(ROOT, "test/fixtures/releases/0.1.0/store/artifacts/plan");
  return upgradePlan(JSON.parse(readFileSync(join(folder, readdirSync(folder).sort()[0]), "utf8")).value);
}

/** Copies of a group side by side, which are a plan for that many separate groups. */
export function repeated(plan, copies) {
  const all = (items, ...fields) =>
    range(copies).flatMap((copy) =>
      items.map((item) => ({
        ...item,
        ...Object.fromEntries(fields.map((field) => [field, `${item[field]} ${copy}`])),
      })),
    );
  const totals = ["worstCaseCost", "expectedCost", "objective", "lowerBound", "emissionsKg"];
  return {
    ...plan,
    control: undefined,
    actions: all(plan.actions, "microgrid"),
    ...Object.fromEntries(totals.map((field) => [field, plan[field] * copies])),
    microgrids: all(plan.microgrids, "id"),
    settlement: all(plan.settlement, "id"),
    tieLines: all(plan.tieLines, "from", "to"),
  };
}

const cameAs = ({ forecast }, factor) => ({
  kw: forecast.map((kw) => kw * factor),
  isMeasured: forecast.map(() => true),
});

/** Three days in two months, the last with no wind at all. */
export function backtest() {
  const ways = ["leeway", "forecastOnly", "rules", "article", "perfect"];
  const problems = ["2025-01-30", "2025-01-31", "2025-02-01"].map((day) =>
    problem([site(NAME, 120)], { day, name: NAME }),
  );
  const days = problems.map((problem, index) => {
    const measuredKw = [{ wind: cameAs(problem.microgrids[0].outlooks.wind, [1, 1.2, 0][index]).kw }];
    const day = { problem, measuredKw, actualPrices: [{}], plannedMs: 0, nextPlannedMs: 0 };
    const outcomes = byWay(
      ways,
      (way) => simulateDay(solver, { way, day, learnt: [], settings: SETTINGS, seed: 1 }).outcome,
    );
    return { day: problem.market.horizon.day, measuredKw, outcomes, warnings: [`${NAME} has a short history.`] };
  });
  return assembleBacktest({ runId: "backtest-1", ways, settings: SETTINGS, problem: problems[0], days });
}

/** Learning takes minutes, so what a learnt site brings is made up here; its dispatch experiments are solved. */
export function study({ learnt }) {
  const given = problem([site(NAME, 120, {}, 4), site("quay", 600, {}, 4)], { day: null, steps: 4 });
  const sites = learnt ? [studiedSite(given.microgrids[0].outlooks.wind)] : [];
  const came = given.microgrids.map(({ outlooks: { wind } }) => (learnt ? cameAs(wind, 0.8) : null));
  const experiments = designExperiments([{ problem: given, came }], sites, SETTINGS).map(({ label, trials }) => ({
    label,
    trials: trials.map((trial) => runTrial(solver, trial)),
  }));
  return {
    formatVersion: 1,
    runId: "study-1",
    name: "synthetic",
    currency: "EUR",
    heldOut: learnt ? { from: "2024-12-01", to: "2025-03-12" } : null,
    days: learnt ? ["2025-03-12"] : [],
    notes: [`${NAME}: a note.`],
    tables: fillTables(sites, experiments),
  };
}

function studiedSite(outlook) {
  const microgrid = NAME;
  const models = ["withoutTypes", "withTypes", "calibrated"];
  const scores = (index) => ({
    coverage: 0.937 - index / 50,
    width: 0.6 - index / 10,
    intervalScore: 0.8 - index / 20,
  });
  const steps = (day) =>
    wave(200, 80, 3).map((kw, hour) => ({
      day,
      hour,
      lowerKw: kw - 90,
      forecastKw: kw,
      upperKw: kw + 90,
      measuredKw: hour === 5 ? null : 60 + 10 * hour,
    }));
  return {
    microgrid,
    capacityKw: 400,
    outlooks: { withTypes: [outlook], calibrated: [outlook] },
    samples: ["real", 300, 3000].map((samples, index) => ({ samples, scores: scores(index), outlooks: [outlook] })),
    intervals: models.map((model, index) => ({ microgrid, model, ...scores(index) })),
    intervalDays: models.flatMap((model) =>
      ["2024-12-20", "2025-02-07"].flatMap(steps).map((row) => ({ microgrid, model, ...row })),
    ),
    distributions: wave(0.05, 0.04, 4, 20).map((realShare, bin) => ({
      microgrid,
      weatherType: 1,
      from: bin / 20,
      to: (bin + 1) / 20,
      realShare,
      generatedShare: 0.05,
    })),
    generator: [{ microgrid, weatherType: 1, realDays: 102, distance: 0.12, spread: 0.2, verdict: "collapsed" }],
    warnings: [],
  };
}
