import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, tempFolder } from "../support/index.ts";
import { readJson } from "../workflows/cases.ts";
import { codeBlocks, leewayCalls, page } from "./markdown.ts";
import { trainedBriefly, typeIn, userExports } from "./reader.ts";

const readme = page("README.md");
const callsWith = (word) => leewayCalls(codeBlocks(readme, "sh").find((block) => block.includes(word)));
/** Without their amounts, which any better method moves. */
const shapes = (text) =>
  text.split("\n").map((line) =>
    line
      .trim()
      .replace(/\d[\d,.:]*/g, "0")
      .replace(/ +/g, " "),
  );

test("the README's case gives the kinds of lines that it shows", async () => {
  const cwd = tempFolder();
  writeFileSync(join(cwd, "dairy.yaml"), codeBlocks(readme, "yaml")[0]);
  const printed = await typeIn(callsWith("dairy.yaml")[0], cwd);
  expect(shapes(printed)).toEqual(expect.arrayContaining(shapes(codeBlocks(readme, "text")[0])));
});

test("its commands lead from a meter export and a price file to a backtested saving", async () => {
  const cwd = tempFolder();
  for (const [name, text] of Object.entries(userExports())) writeFileSync(join(cwd, name), text);
  const [init, backtest] = callsWith("meter.csv");
  await typeIn(init, cwd);
  const path = join(cwd, "site/case.yaml");
  writeFileSync(path, trainedBriefly(readFileSync(path, "utf8")));
  await typeIn(backtest, cwd);
  expect(readJson(cwd, "backtest/backtest.json").summary.leeway.saving.total).toBeGreaterThan(0);
}, 300_000);

test("it lists every page of the manual", () => {
  const pages = readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md"));
  expect(pages.filter((name) => !readme.split("## Manual")[1].includes(`(docs/${name})`))).toEqual([]);
});
