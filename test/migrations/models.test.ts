import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { exportModel } from "../../core/decide/model/export.ts";
import { scheduleCsv } from "../../core/plan/csv.ts";
import { solver } from "../core/decide/cases.ts";
import { planCase } from "../core/site/devices/worked.ts";
import { ROOT } from "../support/build.ts";
import { readJson } from "../workflows/cases.ts";
import { RELEASES, readZipped, recorded } from "./releases.ts";

const CASES = join(ROOT, "test/fixtures/cases");
const optimumOf = (model) => solver.highs.solve(model, { mip_rel_gap: 1e-9, output_flag: false }).ObjectiveValue;

test.each(readdirSync(CASES))("%s has the optimum and the columns that each release gave it", (name) => {
  const { problem, plan } = planCase(readJson(CASES, name), "central");
  const optimum = optimumOf(exportModel(solver, problem, "lp"));
  expect(plan.objective).toBeCloseTo(optimum, 1);
  for (const release of RELEASES) {
    const old = readZipped(recorded(release, "models", `${name}.gz`));
    expect(optimum, release).toBeCloseTo(optimumOf(old.model), 3);
    expect(scheduleCsv(plan).split("\n")[0], release).toBe(old.csv.split("\n")[0]);
  }
});
