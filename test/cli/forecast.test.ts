import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { leeway, tempFolder } from "../support/index.ts";
import { givenCase, learntCase, writeCase } from "../workflows/cases.ts";

const DAYS = ["--from", "2025-03-01", "--to", "2025-03-02"];

async function forecast(casePath: string, ...options: string[]) {
  const cwd = tempFolder();
  const ran = await leeway(["forecast", casePath, ...DAYS, "--out", "wind.csv", "--quantiles", ...options], { cwd });
  expect(ran.status, ran.stderr).toBe(0);
  return { ...ran, csv: readFileSync(join(cwd, "wind.csv"), "utf8") };
}

test("both days are forecast, alike on both engines, each from what had been measured at 13:00 on the day before", async () => {
  const casePath = learntCase();
  const { csv, stdout } = await forecast(casePath);
  const [header, ...rows] = csv
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  expect(header.slice(0, 6)).toEqual(["time", "microgrid", "forecast", "lower", "upper", "q01"]);
  expect([header.length, header.at(-1), rows.length]).toEqual([104, "q99", 48]);
  expect([rows[0][0], rows[47][0], rows[0][1]]).toEqual(["2025-03-01T00:00:00Z", "2025-03-02T23:00:00Z", "site"]);
  for (const [, , point, lower, upper, ...quantiles] of rows.map((row) => row.map(Number))) {
    for (const rising of [[0, lower, point, upper, 400], quantiles])
      expect(rising).toEqual(rising.toSorted((a, b) => a - b));
  }
  expect(stdout).toMatch(/up to 2025-02-28 with TensorFlow.js on its (wasm|native) backend/);

  const history = join(dirname(casePath), "site-wind.csv");
  const [head, ...lines] = readFileSync(history, "utf8").split("\n");
  const changedFrom = async (stamp: string) => {
    const changed = lines.map((line) => (line.replace("T", " ") < stamp ? line : line.replace(/,[^,]*/, ",7")));
    writeFileSync(history, [head, ...changed].join("\n"));
    return (await forecast(casePath, "--engine", "inline")).csv.split("2025-03-02T00:00:00Z");
  };
  const [first, second] = csv.split("2025-03-02T00:00:00Z");
  expect(await changedFrom("2025-03-01 13:00")).toEqual([first, second]);
  const [firstAgain, secondAgain] = await changedFrom("2025-02-28 13:00");
  expect([firstAgain === first, secondAgain === second]).toEqual([true, false]);
});

test("a case with nothing to learn is refused", async () => {
  const { status, stderr } = await leeway(["forecast", writeCase(givenCase(1)), ...DAYS, "--out", "wind.csv"]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/nothing to forecast/)]);
});

test("the case's own history is not overwritten", async () => {
  const casePath = learntCase();
  const history = join(dirname(casePath), "site-wind.csv");
  const before = readFileSync(history, "utf8");
  const { status, stderr } = await leeway(["forecast", casePath, ...DAYS, "--out", history]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("The command reads")]);
  expect(readFileSync(history, "utf8")).toBe(before);
});
