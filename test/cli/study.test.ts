import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { leeway, tempFolder } from "../support/index.ts";
import { givenCase, learntCase, readJson, writeCase } from "../workflows/cases.ts";

test("with learnt wind a study runs every experiment on days that training did not see", async () => {
  const cwd = tempFolder();
  const ran = await leeway(
    ["study", learntCase({ weatherTypes: 2 }), "--days", "2", "--time-limit", "1", "--out", "out"],
    { cwd },
  );
  expect(ran, ran.stderr).toMatchObject({ status: 0, stderr: expect.stringContaining("on Temporal") });
  const shares = [...ran.stderr.matchAll(/study: planning +(\d+) %/g)].map(([, percent]) => Number(percent));
  expect(shares.length).toBeGreaterThan(0);
  expect(shares).toEqual(shares.toSorted((one, other) => one - other));
  const { heldOut, days, tables } = readJson(cwd, "out/study.json");
  expect([heldOut, days]).toEqual([{ from: "2025-02-28", to: "2025-03-15" }, ["2025-03-04", "2025-03-12"]]);
  expect(readdirSync(join(cwd, "out")).filter((name) => name.endsWith(".csv"))).toHaveLength(
    Object.keys(tables).length,
  );
  expect(tables.intervals.map(({ model }) => model)).toEqual(["withoutTypes", "withTypes", "calibrated"]);
  expect(tables.samples.map(({ samples }) => samples)).toEqual(["real", 300, 500, 1000, 3000]);
  // 27 February had not ended when the first held-out day was planned.
  expect(tables.generator[0].realDays + tables.generator[1].realDays).toBe(31 + 26);
  expect(tables.distributions.reduce((sum, { realShare }) => sum + realShare, 0)).toBeCloseTo(2);
  const [ro, aro] = tables.methods;
  expect(ro.worstCaseCost).toBeGreaterThanOrEqual(aro.worstCaseCost - 1e-6);
  expect(tables.methods.map(({ settledCost }) => typeof settledCost)).toEqual(new Array(4).fill("number"));
});

test("with given intervals a study runs the dispatch experiments, and says so", async () => {
  const cwd = tempFolder();
  const casePath = writeCase(givenCase(2));
  const [ran, refused] = await Promise.all([
    leeway(["study", casePath, "--engine", "inline", "--out", "out"], { cwd }),
    leeway(["study", casePath, "--days", "3", "--out", "out"]),
  ]);
  expect(ran.stdout, ran.stderr).toContain("only the dispatch experiments");
  expect(readdirSync(join(cwd, "out"))).toEqual([
    "methods.csv",
    "report.html",
    "study.json",
    "times.csv",
    "trading.csv",
  ]);
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining("no days are held out") });
});
