import { execFileSync } from "node:child_process";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openCase } from "../../activities/case/index.ts";
import { checkCase } from "../../app/check.ts";
import { learntSeries } from "../../core/case/learnt.ts";
import { ROOT, tempFolder } from "../support/index.ts";

test("both examples are valid on the generated data, one under the defaults and one under the article's rules", async () => {
  const folder = tempFolder();
  execFileSync(process.execPath, [join(ROOT, "dist/examples/generate.js"), join(folder, "data")]);
  const rulesOf = async (name) => {
    copyFileSync(join(ROOT, "examples", name), join(folder, name));
    const file = await openCase(join(folder, name));
    const { market, microgrids, warnings } = await checkCase(file, "2025-03-12");
    const winds = learntSeries(file.spec).filter(({ series }) => series === "wind");
    expect(warnings).toEqual([]);
    return microgrids.map(({ microgrid }, index) => [
      winds[index].value.method,
      winds[index].value.planBelowForecast,
      microgrid.grid.lockDirection,
      market.worstCaseWeight === 1,
    ]);
  };
  expect(await rulesOf("four-microgrids.yaml")).toEqual(Array(4).fill(["calibrated", true, false, false]));
  expect(await rulesOf("article-rules.yaml")).toEqual(Array(4).fill(["article", false, true, true]));
});
