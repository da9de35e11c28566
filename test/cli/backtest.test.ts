import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { leeway, tempFolder } from "../support/index.ts";
import { givenCase, learntCase, readJson, writeCase } from "../workflows/cases.ts";

const cwd = tempFolder();
const casePath = learntCase({ weather: { file: "tomorrow.csv" } }, cwd);
const lines = readFileSync(join(cwd, "site-wind.csv"), "utf8").trimEnd().split("\n").slice(1);
const powerColumn = lines[0].split(",").indexOf("Power [kW]");
writeFileSync(join(cwd, "tomorrow.csv"), [lines[0], ...lines.slice(-24)].join("\n"));

function setPower(when: RegExp, power: string) {
  lines.forEach((line, row) => {
    if (when.test(line)) lines[row] = line.split(",").with(powerColumn, power).join(",");
  });
  writeFileSync(join(cwd, "site-wind.csv"), lines.join("\n"));
}

const backtest = (from, to, out, ...more) =>
  leeway(["backtest", casePath, "--from", from, "--to", to, "--out", out, ...more], { cwd });
const simulatedDays = () => readdirSync(join(cwd, ".leeway/store/artifacts/simulated-day")).length;

let first: Awaited<ReturnType<typeof leeway>>;
beforeAll(async () => {
  setPower(/^2025-03-11.0[3-8]/, "");
  first = await backtest("2025-03-10", "2025-03-11", "first");
});

test("a backtest on Temporal settles every way, and none beats perfect foresight", () => {
  expect(first, first.stderr).toMatchObject({ status: 0, stderr: expect.stringContaining("on Temporal") });
  const { formatVersion, days, summary } = readJson(cwd, "first/backtest.json");
  expect([formatVersion, ...days.map(({ day }) => day)]).toEqual([3, "2025-03-10", "2025-03-11"]);
  for (const { cost, promised, promisedCost } of days) {
    expect(Math.min(cost.leeway, cost.forecastOnly, cost.article)).toBeGreaterThan(cost.perfect);
    expect(promised).not.toHaveProperty("perfect");
    expect(promisedCost).toBeGreaterThan(promised.forecastOnly);
  }
  expect(readFileSync(join(cwd, "first/report.html"), "utf8")).toContain("Perfect foresight");
  expect(first.stdout).toContain(summary.leeway.meanExcess.toFixed(2));
  expect(readFileSync(join(cwd, "first/backtest.csv"), "utf8").trimEnd().split("\n")).toHaveLength(1 + 2 * 6);
});

test("steps without a measurement are counted and reported", () => {
  expect(readJson(cwd, "first/backtest.json").days.map(({ filledSteps }) => filledSteps)).toEqual([0, 6]);
  expect(first.stdout).toContain("6 of 48 wind steps had no measurement");
});

test("a longer backtest, on the other engine, plans only the new day", async () => {
  const before = simulatedDays();
  const { days, ways: all } = readJson(cwd, "first/backtest.json");
  // Perfect foresight is over the whole period, so a later day changes its earlier ones.
  const ways = all.filter((way) => way !== "perfect").join();
  const { stdout } = await backtest(
    "2025-03-10",
    "2025-03-12",
    "longer",
    "--ways",
    ways,
    "--engine",
    "inline",
    "--json",
  );
  expect(JSON.parse(stdout)).toMatchObject({ to: "2025-03-12", filledSteps: 6 });
  expect(simulatedDays() - before).toBe(5);
  expect(days).toMatchObject(readJson(cwd, "longer/backtest.json").days.slice(0, 2));
});

test("other wind on a day changes its costs, but not its promises or the day before", async () => {
  setPower(/^2025-03-11.1/, "333");
  await backtest("2025-03-10", "2025-03-11", "changed", "--engine", "inline");
  const [was, is] = ["first", "changed"].map((out) => readJson(cwd, out, "backtest.json").days);
  expect(is[0]).toEqual(was[0]);
  expect(is[1].promised).toEqual(was[1].promised);
  expect(is[1].cost.leeway).not.toBe(was[1].cost.leeway);
});

test("days or cases without measured wind are refused before a server starts", async () => {
  setPower(/^2025-03-1[45]/, "");
  const given = ["backtest", writeCase(givenCase(1, 24)), "--from", "2025-03-10", "--to", "2025-03-11", "--out", "out"];
  const [unmeasured, unlearnt] = await Promise.all([backtest("2025-03-14", "2025-03-15", "none"), leeway(given)]);
  expect(unmeasured).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("site has no measured wind from 2025-03-14"),
  });
  expect(unmeasured.stderr).not.toContain("Temporal");
  expect(unlearnt).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('No series has a "history" or an "actual"'),
  });
});
