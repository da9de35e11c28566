/**
 * A building with a battery under tariffs of the US Utility Rate Database: Leeway's bill beside the best simple rule's.
 * The case has one site, whose prices and peak charge give way to each tariff. CHANGES are as for `--vary`, or "".
 *
 *     node dist/bench/tariffs.js CASE CHANGES FROM TO TARIFF...
 */

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { openCase } from "../activities/case/index.ts";
import { bill } from "../app/bill.ts";
import { backtest } from "../app/experiments.ts";
import { vary, withFilesAt } from "../core/case/vary.ts";
import { localMicrogrids } from "../core/case/walk.ts";

const [caseFile, changes, from, to, ...tariffs] = process.argv.slice(2);
const { data, spec } = await openCase(caseFile);
const [{ value: site }] = localMicrogrids(spec);
const own = withFilesAt(changes ? vary(data, changes) : data, (file) => resolve(dirname(caseFile), file));
const folder = mkdtempSync(join(tmpdir(), "leeway-tariffs-"));
process.env.LEEWAY_HOME ??= folder;

console.log("tariff | no battery | simple rule | Leeway | of that, demand under the rule | under Leeway | CPU s");
for (const tariff of tariffs) {
  const path = join(folder, "case.json");
  const urdb = JSON.stringify({ urdb: resolve(tariff) });
  writeFileSync(path, JSON.stringify(vary(own, `prices: {}, grid.peakCharge: [], ${site.id}.tariff: ${urdb}`)));
  const begun = process.cpuUsage();
  const { leeway, rules } = (await backtest(path, { from, to, ways: ["leeway", "rules"], engine: "inline" })).summary;
  const seconds = process.cpuUsage(begun).user / 1e6;
  const idle = await bill(path, { from, to });
  const figures = [idle.total, rules?.cost, leeway?.cost, rules?.parts.peak, leeway?.parts.peak, seconds];
  console.log([basename(tariff, ".json"), ...figures.map((one) => one?.toFixed(0))].join(" | "));
  if (!(Number(leeway?.cost) < Number(rules?.cost))) process.exitCode = 1;
}
rmSync(folder, { recursive: true });
