import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { exportModel } from "../../../core/decide/model/export.ts";
import { carryOver } from "../../../core/plan/carry-over.ts";
import { scheduleCsv } from "../../../core/plan/csv.ts";
import { upgradePlan } from "../../../core/plan/released.ts";
import { verifyPlan } from "../../../core/plan/verify-plan.ts";
import { renderPlanReport } from "../../../report/index.ts";
import { ROOT } from "../../support/build.ts";
import { solver } from "../decide/cases.ts";
import { planCase } from "../site/devices/worked.ts";

const FIXTURES = join(ROOT, "test/fixtures");
const recorded = readdirSync(join(FIXTURES, "releases")).flatMap((version) => {
  const folder = join(FIXTURES, "releases", version, "models");
  return (existsSync(folder) ? readdirSync(folder) : []).map((file) => ({
    version,
    name: file.replace(".json.gz", ""),
    old: JSON.parse(gunzipSync(readFileSync(join(folder, file))).toString()),
  }));
});
const caseOf = (name) => JSON.parse(readFileSync(join(FIXTURES, "cases", `${name}.json`), "utf8"));
const optimumOf = (model) => solver.highs.solve(model, { mip_rel_gap: 1e-9, output_flag: false }).ObjectiveValue;
const pathsOf = (value, path = "") =>
  typeof value === "object" && value !== null && !Array.isArray(value)
    ? Object.entries(value).flatMap(([key, part]) => pathsOf(part, `${path}.${key}`))
    : [path];

test("every case has been recorded", () => {
  expect(new Set(recorded.map(({ name }) => `${name}.json`))).toEqual(new Set(readdirSync(join(FIXTURES, "cases"))));
});

describe.each(recorded)("$name, as release $version recorded it", ({ name, old }) => {
  test("exports a model with the same optimum, and is planned with the same columns and fields", () => {
    const { problem, plan } = planCase(caseOf(name), "central");
    const optimum = optimumOf(old.model);
    expect(optimumOf(exportModel(solver, problem, "lp"))).toBeCloseTo(optimum, 3);
    expect(plan.objective).toBeCloseTo(optimum, 1);
    expect(scheduleCsv(plan).split("\n")[0]).toBe(old.csv.split("\n")[0]);
    expect(pathsOf(plan)).toEqual(expect.arrayContaining(pathsOf(old.plan)));
    expect(pathsOf(plan.microgrids[0])).toEqual(expect.arrayContaining(pathsOf(old.plan.microgrids[0])));
  });

  test("still verifies, unless it is falsified, and gives the same schedule.csv and a report", () => {
    verifyPlan(old.problem, old.plan);
    expect(scheduleCsv(upgradePlan(old.plan))).toBe(old.csv);
    expect(renderPlanReport(upgradePlan(old.plan))).not.toMatch(/>[^<]*(NaN|undefined)[^<]*<\/(td|p|li)>/);

    const falsified = structuredClone(old.plan);
    falsified.microgrids[0].response.lower.gasBoilerKw[0]++;
    expect(() => verifyPlan(old.problem, falsified)).toThrow(/balance at the lower level/);
  });
});

test("a schedule carries on from a plan of the first release", () => {
  const { old } = recorded.find(({ name }) => name === "every-device");
  const content = caseOf("every-device");
  const [site] = content.microgrids;
  [site.gasTurbine.before, site.battery.initialKwh] = [];
  const { market, microgrids } = planCase(content).problem;
  const { devices } = carryOver(market, microgrids[0], upgradePlan(old.plan));
  const { gasTurbineKw, batteryKwh } = old.plan.microgrids[0].schedule;
  expect(devices.find(({ id }) => id === "gasTurbine").before.kw).toBe(gasTurbineKw.at(-1));
  expect(devices.find(({ id }) => id === "battery").initialKwh).toBe(batteryKwh.at(-1));
});
