import { execFileSync } from "node:child_process";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openCase } from "../../activities/case/index.ts";
import { checkCase } from "../../app/check.ts";
import { ROOT, tempFolder } from "../support/index.ts";

test("both examples are valid on the generated data, one under the defaults and one under the article's rules", async () => {
  const folder = tempFolder();
  execFileSync(process.execPath, [join(ROOT, "dist/examples/generate.js"), join(folder, "data")]);
  const rulesOf = async (name) => {
    copyFileSync(join(ROOT, "examples", name), join(folder, name));
    const { market, microgrids, warnings } = await checkCase(await openCase(join(folder, name)), "2025-03-12");
    expect(warnings).toEqual([]);
    return microgrids.map(({ learn, microgrid }) => [
      learn.method,
      learn.planBelowForecast,
      microgrid.grid.lockDirection,
      market.worstCaseWeight === 1,
    ]);
  };
  expect(await rulesOf("four-microgrids.yaml")).toEqual(Array(4).fill(["calibrated", true, false, false]));
  expect(await rulesOf("article-rules.yaml")).toEqual(Array(4).fill(["article", false, true, true]));
});
