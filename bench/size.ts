/**
 * The time of five sizes of a store beside that of one backtest, each with a store of its own and so with its training.
 * The middle size is the case's, so its bill must be the backtest's. WAYS are the backtest's, by default its usual ones.
 *
 *     node dist/bench/size.js CASE DEVICE FROM TO [WAYS]
 */

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openCase } from "../activities/case/index.ts";
import { backtest, checkedWays } from "../app/experiments.ts";
import { size } from "../app/size.ts";
import { sizedIn } from "../core/sizing/resize.ts";

const [caseFile, device, from, to, ways] = process.argv.slice(2);
const { capacityKwh } = sizedIn(await openCase(caseFile), { device });

async function timed<Result>(work: () => Promise<Result>) {
  const home = mkdtempSync(join(tmpdir(), "leeway-size-"));
  process.env.LEEWAY_HOME = home;
  const [begunMs, begun] = [performance.now(), process.cpuUsage()];
  const result = await work().finally(() => rmSync(home, { recursive: true }));
  return { result, wall: (performance.now() - begunMs) / 1000, cpu: process.cpuUsage(begun).user / 1e6 };
}

const days = { from, to, engine: "inline" } as const;
const one = await timed(() => backtest(caseFile, { ...days, ways: ways ? checkedWays(ways.split(",")) : undefined }));
const kwh = [0.5, 0.75, 1, 1.5, 2].map((times) => times * capacityKwh);
const five = await timed(() => size(caseFile, { ...days, device, kwh, pricePerKwh: 0 }));
for (const clock of ["wall", "cpu"] as const) {
  const [single, sizing] = [one[clock], five[clock]];
  console.log(`${clock}: ${single.toFixed(0)} s and ${sizing.toFixed(0)} s, or ${(sizing / single).toFixed(2)} times`);
}
const bills = [one.result.summary.leeway?.cost, five.result.candidates[2].bill];
console.log(`bills: ${bills.join(" and ")}`);
if (bills[0] !== bills[1]) process.exitCode = 1;
