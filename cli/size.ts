import type { Command } from "commander";
import type { Range } from "../core/backtest/sureness.ts";
import { earnedIn, nameSize, type Sizing, topOf } from "../core/sizing/result.ts";
import { attended } from "./attended.ts";
import {
  addDayRange,
  addSharedOptions,
  noWorkerOption,
  parseAmount,
  parseFraction,
  parsePositive,
  retrainOption,
  sharedOptions,
} from "./options.ts";
import { outFolder } from "./out.ts";
import { printResult } from "./output.ts";
import { attention, figure, table } from "./text.ts";

export function register(program: Command): void {
  const sizes = (text: string): number[] => text.split(",").map(parsePositive);
  const command = program
    .command("size")
    .description("backtest a store, solar or wind power in several sizes, and say which pays")
    .argument("<case>", "the case file, with the device in any size")
    .requiredOption("--device <id>", "its id, or MICROGRID.ID")
    .option("--kwh <sizes>", "a store's capacities, with commas (default: search)", sizes)
    .option(
      "--kw <sizes>",
      "powers, each tried with each capacity (default: in the case's proportion; or search)",
      sizes,
    )
    .option("--price-per-kwh <price>", "what a kWh of capacity costs to install", parseAmount)
    .option("--price-per-kw <price>", "what a kW costs to install", parseAmount)
    .option("--years <years>", "how long it serves", parsePositive, 12)
    .option("--rate <fraction>", "the discount rate a year", parseFraction, 0.05)
    .option("--rated-kw <kw>", "the size of solar power whose case states no capacityKw", parsePositive);
  addDayRange(command)
    .requiredOption("--out <folder>", "gets size.json and report.html")
    .addOption(retrainOption())
    .option("--ways <name>", "the way of a backtest in which each size is run (default: leeway)", (text) =>
      text.split(",").map((name) => name.trim()),
    );
  addSharedOptions(command)
    .addOption(noWorkerOption())
    .addHelpText(
      "after",
      "\nExample:\n  leeway size site/case.yaml --device battery --price-per-kwh 350 --from 2025-02-01 --to 2026-01-31 --out size",
    )
    .action(async (caseFile: string, { out, retrain: retrainDays, ...asked }) => {
      const { json, ...shared } = sharedOptions(command);
      const write = await outFolder(out, "sizing", { cases: [caseFile] });
      const [{ size }, { renderSizeReport }] = await Promise.all([
        import("../app/size.ts"),
        import("../report/index.ts"),
      ]);
      const result = await attended((session) => size(caseFile, { ...asked, retrainDays, ...shared, ...session }));
      const files = await write({
        "size.json": `${JSON.stringify(result, null, 2)}\n`,
        "report.html": renderSizeReport(result),
      });
      printResult(json, { ...result, files }, describe(result, files));
    });
}

function describe(
  { name, currency, from, to, verdict, none, candidates, warnings }: Sizing,
  files: string[],
): string[] {
  const within = (
    value: number | null,
    { low, high }: Range<number | null>,
    format: (one: number) => string,
  ): string => {
    const [own, from, to] = [value, low, high].map((one) => (one === null ? "never" : format(one)));
    return low === null ? own : `${own} (${from} to ${to})`;
  };
  const rows = candidates.map((one) => [
    nameSize(one),
    figure(one.bill, 0),
    earnedIn(topOf(candidates).ranges.savingPerYear)(one.savingPerYear),
    figure(one.capitalCost, 0),
    within(one.paybackYears, one.ranges.paybackYears, (years) => figure(years, 1)),
    within(one.netPresentValue, one.ranges.netPresentValue, earnedIn(topOf(candidates).ranges.netPresentValue)),
  ]);
  return [
    `${name}: sizes in ${currency}, backtested from ${from} to ${to}`,
    ...table([
      ["", "Bill", "Saving a year", "Cost", "Payback, years", "Net present value"],
      ["none", figure(none.bill, 0), "", "", "", ""],
      ...rows,
    ]),
    verdict,
    ...attention(warnings, "size.json"),
    `Wrote ${files.join(", ")}`,
  ];
}
