import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { leeway, tempFolder } from "../support/index.ts";
import { PRICES, writeCase } from "../workflows/cases.ts";

const DAY = "2026-03-02";
const cwd = tempFolder();
const load = { electric: { file: "schedule.csv", column: "kW" } };
writeCase({ name: "works", prices: PRICES, microgrids: [{ id: "a", load, grid: { maxKw: 9 } }] }, cwd);
const hours = Array.from({ length: 24 }, (_, hour) => `${DAY}T${String(hour).padStart(2, "0")}:00Z,${1 + (hour % 3)}`);
writeFileSync(join(cwd, "schedule.csv"), `time,kW\n${hours.join("\n")}\n`);
mkdirSync(join(cwd, "mine"));
writeFileSync(join(cwd, "mine/report.html"), "my own notes");
symlinkSync(join(cwd, "case.json"), join(cwd, "link.lp"));

const command = (line) => leeway([...line.split(" "), "--engine", "inline"], { cwd });
const [RUN, DAYS] = [`run case.json --day ${DAY}`, `case.json --from ${DAY} --to ${DAY}`];
const EXPORT = `export case.json --day ${DAY}`;

beforeAll(async () =>
  expect(await command(`${RUN} --out out`)).toMatchObject({
    status: 0,
    stderr: expect.not.stringContaining("Replaced"),
  }),
);

test.each([
  [`${RUN} --out .`, "schedule.csv", "reads schedule.csv"],
  [`replan case.json --plan out/plan.json --at ${DAY}T12:00Z --out out`, "out/plan.json", "reads plan.json"],
  [`${EXPORT} --out link.lp`, "link.lp", "reads link.lp"],
  [`${RUN} --out mine`, "mine/report.html", "not from an earlier plan"],
  [`backtest ${DAYS} --out out`, "out/report.html", "not from an earlier backtest"],
  [`compare ${DAYS} --out out`, "out/report.html", "not from an earlier comparison"],
  ["study case.json --out out", "out/report.html", "not from an earlier study"],
  [`forecast ${DAYS} --out out/schedule.csv`, "out/schedule.csv", "not from an earlier forecast"],
])("leeway %s leaves %s as it is", async (line, file, cause) => {
  const before = readFileSync(join(cwd, file), "utf8");
  expect(await command(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
  expect(readFileSync(join(cwd, file), "utf8")).toBe(before);
});

test("the same command may write to the same place, and says what it replaced", async () => {
  const saying = (text) => ({ status: 0, stderr: expect.stringContaining(text) });
  expect(await command(`${RUN} --out out`)).toMatchObject(saying(`Replaced the plan of works for ${DAY} in out.`));
  for (const file of ["model.lp", "model.mps"]) {
    await command(`${EXPORT} --out ${file}`);
    expect(await command(`${EXPORT} --out ${file}`)).toMatchObject(saying("Replaced the model"));
  }
});
