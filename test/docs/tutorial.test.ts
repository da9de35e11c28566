import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { syntheticFiles } from "../../core/synthetic/index.ts";
import { leeway, tempFolder } from "../support/index.ts";
import { codeBlocks, leewayCalls, page } from "./markdown.ts";

const tutorial = page("docs/tutorial.md");

/** The three files as the tutorial describes them: last year's loads, and no power measured on the day itself. */
function userFiles() {
  const site = { id: "site", occupants: "workplace", peakElectricKw: 600, peakHeatKw: 350, windKw: 500 };
  const files = syntheticFiles([site], { firstDay: "2024-03-01", lastDay: "2025-03-12", timezone: "UTC" }, 1);
  return {
    "loads.csv": files.get("site.csv").replace(/^2025.*\n/gm, ""),
    "prices.csv": files.get("prices.csv"),
    "wind.csv": files.get("site-wind.csv").replace(/^(2025-03-12\S+?,)[^,]+/gm, "$1"),
  };
}

test("the tutorial leads from three CSV files to a plan", async () => {
  const cwd = tempFolder();
  for (const [index, [name, text]] of Object.entries(userFiles()).entries()) {
    expect(text.split("\n")).toEqual(expect.arrayContaining(codeBlocks(tutorial, "csv")[index].trim().split("\n")));
    writeFileSync(join(cwd, name), text);
  }
  // The one departure from the page: a brief training, to keep the test short.
  const [caseText] = codeBlocks(tutorial, "yaml");
  writeFileSync(join(cwd, "case.yaml"), caseText.replace(/^( +)capacityKw.*\n/m, "$&$1trainingSteps: 50\n"));

  let printed = "";
  for (const args of codeBlocks(tutorial, "sh").flatMap(leewayCalls)) {
    const { status, stdout, stderr } = await leeway(args, { cwd });
    expect(status, stderr).toBe(0);
    printed += stdout;
  }
  expect(printed.split("\n")).toContain(codeBlocks(tutorial, "text")[0].trim());
  expect(readdirSync(join(cwd, "out"))).toEqual(expect.arrayContaining(["plan.json", "report.html", "schedule.csv"]));
  const plan = JSON.parse(readFileSync(join(cwd, "out/plan.json"), "utf8"));
  expect(plan.day).toBe("2025-03-12");
  expect(plan.microgrids[0].load.electric.slice(0, 2)).toEqual([224.9, 228.6]);
});
