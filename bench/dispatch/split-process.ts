/** Solves a case again and again in a new process, and writes its model: node split-process.js CASE.json MODEL.mps */
import { readFileSync, writeFileSync } from "node:fs";
import type { Model as Handle, Highs } from "highs";
import { problemOf } from "../../core/case/index.ts";
import { dispatchInProcess } from "../../core/coordination/index.ts";
import { exportModel } from "../../core/decide/model/export.ts";
import { formulateTable, groupOf } from "../../core/decide/model/formulation.ts";
import { modelData } from "../../core/solver/program.ts";
import { loadSolver } from "../../infra/highs.ts";

/** In seconds. `highs` is the part of a solve in which HiGHS runs. */
export interface Split {
  loading: number;
  first: { all: number; highs: number };
  later: { all: number; highs: number };
  exported: { relaxed: Timed; whole?: Timed };
}

export interface Timed {
  seconds: number;
  objective: number;
}

/** V8 optimises what runs for long, so solves go on for this long before one counts as warm. */
const WARMING_SECONDS = 2;
/** Branch and bound on a larger model takes too long to be repeated here. */
const MOST_WHOLE_ROWS = 2000;

const [caseFile, modelFile] = process.argv.slice(2);
const problem = problemOf(JSON.parse(readFileSync(caseFile, "utf8")));
const begun = performance.now() / 1000;
const solver = await loadSolver();
const loading = solver.now() - begun;
let running = 0;

const first = solve();
for (const until = solver.now() + WARMING_SECONDS; solver.now() < until; ) solve();
const later = solve();
writeFileSync(modelFile, exportModel(solver, problem, "mps"));
const { model } = formulateTable(groupOf(problem));
const exported = {
  relaxed: solveExported(false),
  ...(model.rows.length <= MOST_WHOLE_ROWS && { whole: solveExported(true) }),
};
console.log(JSON.stringify({ loading, first, later, exported } satisfies Split));

function solve(): Split["first"] {
  running = 0;
  const timed = { ...solver, highs: watched(solver.highs) };
  const { solveSeconds } = dispatchInProcess(timed, problem, { coordination: "admm", algorithm: "fast" });
  return { all: solveSeconds, highs: running };
}

/** The same HiGHS, but each of its models adds the time of its runs to `running`. */
function watched(highs: Highs): Highs {
  const watch = <Watched extends Handle>(handle: Watched): Watched => {
    const run = handle.run.bind(handle);
    handle.run = (...args) => {
      const start = solver.now();
      try {
        return run(...args);
      } finally {
        running += solver.now() - start;
      }
    };
    return handle;
  };
  const createModel: Highs["createModel"] = (...args) => watch(highs.createModel(...args));
  const withModel = <Result>(data: Parameters<Highs["createModel"]>[0], use: (handle: Handle) => Result): Result => {
    const handle = createModel(data);
    try {
      return use(handle);
    } finally {
      handle.dispose();
    }
  };
  return Object.create(highs, { createModel: { value: createModel }, withModel: { value: withModel } });
}

/** With HiGHS's own defaults, as the native one has them. The first of two solves warms the code that they use. */
function solveExported(isWhole: boolean): Timed {
  const integrality = model.columns.map(({ binary }) => (binary && isWhole ? 1 : 0));
  const once = (): Timed =>
    solver.highs.withModel({ ...modelData(model), integrality }, (handle) => {
      handle.options.set("output_flag", false);
      const start = solver.now();
      handle.run();
      return { seconds: solver.now() - start, objective: handle.getObjectiveValue() };
    });
  once();
  return once();
}
