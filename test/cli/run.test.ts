import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { leeway, tempFolder } from "../support/index.ts";
import { givenCase, learntCase, readJson, writeCase } from "../workflows/cases.ts";

test("by default it starts Temporal, and ends with the plan's files and a summary on stdout", async () => {
  const cwd = tempFolder();
  const { status, stdout, stderr } = await leeway(["run", writeCase(givenCase(2)), "--out", "out"], { cwd });
  expect(status, stderr).toBe(0);
  const plan = readJson(cwd, "out/plan.json");
  expect(readdirSync(join(cwd, "out"))).toEqual(["plan.json", "report.html", "schedule.csv"]);
  expect(stderr).toContain(`Run ${plan.runId} on Temporal at 127.0.0.1:`);
  expect(stdout).toMatch(/^ring: verified plan for 2 microgrids\n {2}Expected cost/);
  expect(stdout).toMatch(
    new RegExp(`Worst case +${plan.worstCaseCost.toFixed(2)}.*Emissions +unknown.*Proven gap.*Files`, "s"),
  );
});

test("the next day reuses the wind model, and --json says which backend trained it", async () => {
  const cwd = tempFolder();
  const args = ["run", learntCase(), "--out", "out", "--engine", "inline", "--json", "--day"];
  const [first, next] = [
    await leeway([...args, "2025-03-01"], { cwd }),
    await leeway([...args, "2025-03-02"], { cwd }),
  ];
  expect([first.stderr.includes("site: training"), next.stderr.includes("training")]).toEqual([true, false]);
  const { learnt } = readJson(cwd, "out/plan.json").microgrids[0].wind;
  expect(learnt.trainedThrough).toBe("2025-02-28");
  expect(JSON.parse(next.stdout)).toMatchObject({ day: "2025-03-02", tensorFlowBackends: [learnt.backend] });
});

test("with no server to be had it says so and runs inline, unless Temporal was asked for", async () => {
  const broken = tempFolder();
  writeFileSync(join(broken, "temporal"), "#!/bin/sh\nexit 1\n", { mode: 0o755 });
  const place = { env: { PATH: `${broken}:${process.env.PATH}`, LEEWAY_TEMPORAL_FROM: "path" } };
  const args = ["run", writeCase(givenCase(1)), "--out", "out"];
  const fallen = await leeway(args, place);
  expect([fallen.status, fallen.stderr]).toEqual([0, expect.stringContaining("Running inline")]);
  expect((await leeway([...args, "--engine", "temporal"], place)).status).toBe(1);
});

test.each([
  ["a day beyond the files", ["--day", "2025-04-01"], /site\.csv.*2025-04-01/],
  ["too little history", ["--day", "2025-01-03"], /site-wind\.csv/],
  ["a file for --out", ["--day", "2025-03-01", "--out", "taken"], /--out taken.*not a folder/],
])("%s exits 2 before any server starts", async (_, options, message) => {
  const cwd = tempFolder();
  writeFileSync(join(cwd, "taken"), "");
  const { status, stdout, stderr } = await leeway(["run", learntCase(), "--out", "out", ...options], { cwd });
  expect([status, stdout, stderr]).toEqual([2, "", expect.stringMatching(message)]);
  expect(stderr).not.toMatch(/on Temporal|\n\s+at /);
  expect(existsSync(join(cwd, "out"))).toBe(false);
});
