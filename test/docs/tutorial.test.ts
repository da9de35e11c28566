import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { vary } from "../../core/case/vary.ts";
import { tempFolder } from "../support/index.ts";
import { readJson } from "../workflows/cases.ts";
import { codeBlocks, leewayCalls, page } from "./markdown.ts";
import { trainedBriefly, typeIn, userExports } from "./reader.ts";

const tutorial = page("docs/tutorial.md");

test("the tutorial leads from two exports to a saving, a comparison and a plan", async () => {
  const cwd = tempFolder();
  for (const [index, [name, text]] of Object.entries(userExports()).entries()) {
    expect(text.split("\n")).toEqual(expect.arrayContaining(codeBlocks(tutorial, "csv")[index].trim().split("\n")));
    writeFileSync(join(cwd, name), text);
  }
  let printed = "";
  for (const args of codeBlocks(tutorial, "sh").flatMap(leewayCalls)) {
    printed += await typeIn(args, cwd);
    if (args[0] === "init") writeFileSync(join(cwd, "site/case.yaml"), trainedBriefly(codeBlocks(tutorial, "yaml")[0]));
  }
  expect(printed.split("\n")).toContain(codeBlocks(tutorial, "text")[0].trim());
  expect(readJson(cwd, "backtest/backtest.json").summary.leeway.saving.total).toBeGreaterThan(0);
  expect(readJson(cwd, "compare/compare.json").variants[1].saving.total).toBeGreaterThan(0);
  expect(readdirSync(join(cwd, "out"))).toEqual(["plan.json", "report.html", "schedule.csv"]);
  expect(readJson(cwd, "out/plan.json").day).toBe("2025-03-12");
}, 300_000);

test("each variant on the page of bills changes its case", () => {
  const data = parse(codeBlocks(tutorial, "yaml")[0]);
  const changes = Array.from(page("docs/bills.md").matchAll(/`--vary "(.*?)"`/g), ([, text]) => text);
  expect(changes).toHaveLength(3);
  for (const text of changes) expect(vary(data, text)).not.toEqual(data);
});
