import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { smallCase, solver } from "../core/decide/cases.ts";
import { enumeratedOptimum } from "../core/decide/enumeration.ts";
import { leeway, tempFolder } from "../support/index.ts";

const cwd = tempFolder();
const group = smallCase(2, { size: 2, steps: 2 });
// With one carbon tier and no ramps, the response table is exact.
group.carbon.steps = 1;
for (const { gasTurbine, wind } of group.microgrids) {
  delete gasTurbine.rampKwPerHour;
  wind.budgetHours = group.stepMinutes / 60;
}
group.microgrids[1].id = group.tieLines[0].to = "2: <Süd>";
writeFileSync(join(cwd, "case.json"), JSON.stringify(group));

test.each(["lp", "mps"])(
  "the exported %s file has readable rows, and solves to the enumerated optimum",
  async (format) => {
    const { status, stdout } = await leeway(["export", "case.json", "--out", `model.${format}`], { cwd });
    expect([status, stdout]).toEqual([0, `Wrote model.${format}\n`]);
    const data = readFileSync(join(cwd, `model.${format}`), "utf8");
    expect(data).toContain("mg1.lower.heat.balance.t2");
    expect(data).toContain("_2___S_d_.electric.balance.t1");
    const cost = solver.highs.withModel({ format, data }, (model) => {
      model.options.set({ output_flag: false, mip_rel_gap: 0 });
      model.run();
      return model.getObjectiveValue();
    });
    expect(cost).toBeCloseTo(enumeratedOptimum(group), 3);
  },
);

test("a name that gives no format is refused", async () => {
  const { status, stderr } = await leeway(["export", "case.json", "--out", "model.txt"], { cwd });
  expect([status, stderr]).toEqual([2, "--out model.txt  The name must end in .lp or .mps.\n"]);
  expect(existsSync(join(cwd, "model.txt"))).toBe(false);
});

test("the shared options of a run are accepted, here and by check", async () => {
  const shared = ["--engine", "inline", "--coordination", "central", "--json"];
  const exported = await leeway(["export", "case.json", "--out", "model.lp", ...shared], { cwd });
  expect(JSON.parse(exported.stdout)).toEqual({ file: "model.lp", format: "lp" });
  expect((await leeway(["check", "case.json", ...shared], { cwd })).status).toBe(0);
});
