import { expect, test } from "vitest";
import { problemOf } from "../../../core/case/index.ts";
import { designExperiments } from "../../../core/study/design.ts";
import { infeasibleNotes } from "../../../core/study/notes.ts";
import { fillTables, studyCsvs } from "../../../core/study/tables.ts";
import { runTrial } from "../../../core/study/trial.ts";
import { loadSolver } from "../../../infra/highs.ts";

const solver = await loadSolver();

/** For two hours one microgrid needs 200 kW beyond its forecast wind, and the other has 100 kW of solar to spare. */
function study(needyGridKw = 800) {
  const wind = { forecast: 100, lower: 50, upper: 150, budgetHours: 1, planBelowForecast: false };
  const problem = problemOf({
    prices: { dayAhead: { buy: 0.1, sell: 0.04 }, realTime: { buy: 0.3, sell: 0.02 } },
    carbon: { price: 0.02, gridKgPerKwh: 0.5 },
    microgrids: [
      { id: "needy", load: { electric: [300, 300] }, wind, grid: { maxKw: needyGridKw } },
      { id: "sunny", load: { electric: 50 }, solar: { forecast: 150 }, grid: { maxKw: 800 } },
    ],
    tieLines: [{ from: "sunny", to: "needy", maxKw: 100 }],
  });
  const designed = designExperiments([{ problem, came: [null, null] }], [], {
    coordination: "central",
    algorithm: "fast",
  });
  const results = designed.map(({ label, trials }) => ({
    label,
    trials: trials.map((trial) => runTrial(solver, trial)),
  }));
  return { tables: fillTables([], results), notes: infeasibleNotes(results) };
}

const { tables } = study();
const cents = (amount) => Math.round(100 * amount) / 100;

test("RO loses 20 % in both hours, ARO in one, and the given interval 50 % in one", () => {
  // 400 kWh at 0.11 with carbon, and each missing kWh at 0.31.
  expect(tables.methods.map((row) => [row.microgrid, row.method, cents(row.worstCaseCost), row.settledCost])).toEqual([
    ["needy", "ro", 56.4, null],
    ["needy", "aro", 50.2, null],
    ["needy", "dataDriven", 59.5, null],
  ]);
});

test("each method is timed with both algorithms", () => {
  expect(tables.times.map(({ method, algorithm, status }) => `${method} ${algorithm} ${status}`)).toEqual(
    ["ro", "aro", "dataDriven"].flatMap((method) => [`${method} fast converged`, `${method} textbook converged`]),
  );
});

test("trading saves the spread on 200 kWh, carbon bills each purchase, and the items sum to the cost", () => {
  const totalOf = (number) =>
    cents(tables.trading.reduce((sum, row) => sum + (row.case === number ? row.worstCaseCost : 0), 0));
  expect([1, 2, 3, 4].map(totalOf)).toEqual([47, 47 + 4.5, 47 - 12, 35 + 2.5]);
  for (const row of tables.trading) {
    expect(row.externalCost + row.exchangeCost + row.deviceCost + row.carbonCost).toBeCloseTo(row.worstCaseCost, 4);
  }
});

test("a microgrid that cannot stand alone leaves empty cells and a reason", () => {
  const weak = study(150);
  expect(weak.tables.trading.filter((row) => row.worstCaseCost === null).map((row) => row.case)).toEqual([1, 1, 2, 2]);
  expect(studyCsvs(weak.tables)["methods.csv"]).toContain("needy,ro,,,,\n");
  expect(weak.notes.join()).toMatch(/no feasible plan.*needy/);
});
