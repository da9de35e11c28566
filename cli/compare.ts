import { type Command, InvalidArgumentError } from "commander";
import type { Comparison, Variant } from "../core/backtest/comparison.ts";
import { earnedBy, namePeak, recurringOf } from "../core/backtest/sureness.ts";
import { attended } from "./attended.ts";
import { addDayRange, addSharedOptions, sharedOptions } from "./options.ts";
import { outFolder } from "./out.ts";
import { printResult } from "./output.ts";
import { figure, table } from "./text.ts";

export function register(program: Command): void {
  const command = program
    .command("compare")
    .description("backtest variants of a case side by side, such as a larger battery or another tariff")
    .argument("<case>", "the case as it stands")
    .argument("[variants...]", "other case files")
    .option(
      "--vary <changes>",
      'a variant, as "field: value, field: value"; null removes a field or a device; may be repeated',
      (text: string, earlier: string[] = []) => [...earlier, text],
    )
    .option(
      "--carbon <prices>",
      "carbon prices a tonne, with commas, for a curve of cost against emissions",
      parsePrices,
    );
  addDayRange(command).requiredOption(
    "--out <folder>",
    "gets compare.json, report.html and each --vary as a case file",
  );
  addSharedOptions(command)
    .addHelpText(
      "after",
      '\nExample:\n  leeway compare site/case.yaml --vary "battery.maxKw: 400" --from 2026-01-01 --to 2026-01-31 --out compare',
    )
    .action(async (caseFile: string, cases: string[], { from, to, out, vary: changes, carbon: carbonPrices }) => {
      const { json, ...shared } = sharedOptions(command);
      const write = await outFolder(out, "comparison", { cases: [caseFile, ...cases] });
      const [{ compare }, { renderCompareReport }] = await Promise.all([
        import("../app/compare.ts"),
        import("../report/index.ts"),
      ]);
      const result = await attended((session) =>
        compare(caseFile, { from, to, cases, changes, carbonPrices, folder: out, ...shared, ...session }),
      );
      const files = await write({
        "compare.json": `${JSON.stringify(result, null, 2)}\n`,
        "report.html": renderCompareReport(result),
      });
      printResult(json, { ...result, files }, describe(result, files));
    });
}

function parsePrices(text: string): number[] {
  const prices = text.split(",").map((price) => (price.trim() ? Number(price) : Number.NaN));
  if (!prices.every((price) => price >= 0 && price < Infinity))
    throw new InvalidArgumentError("Give prices of 0 or more, such as 50,100,200.");
  return prices;
}

function describe({ name, currency, from, to, variants }: Comparison, files: string[]): string[] {
  const hasPeak = variants.some(({ saving }) => saving.peak);
  const heads = ["", "With Leeway", "With the simple rule", "Saved by the change", "Standard error"];
  const rows = variants.map(({ name: label, cost, rulesCost, saving }, index) => [
    label,
    ...[cost, rulesCost].map((amount) => figure(amount, 2)),
    ...[recurringOf(saving), saving.standardError].map((amount) =>
      index > 0 && amount !== null ? earnedBy(saving, (own) => figure(own, 2))(amount) : "",
    ),
    ...(hasPeak ? [saving.peak ? namePeak(saving.peak) : ""] : []),
  ]);
  return [
    `${name}: bills in ${currency} from ${from} to ${to}`,
    ...table([hasPeak ? [...heads, "And on the peak"] : heads, ...rows]),
    ...abatement(variants),
    `Wrote ${files.join(", ")}`,
  ];
}

function abatement(variants: readonly Variant[]): string[] {
  if (!variants.some(({ avoidedKg, steering }) => Math.abs(avoidedKg ?? 0) >= 0.5 || steering !== 0)) return [];
  const rows = variants.map(({ name, physicalEmissionsKg, displacedKg, avoidedKg, costPerTonne, steering }) => [
    name,
    ...[physicalEmissionsKg, displacedKg, avoidedKg].map((kg) => (kg === null ? "unknown" : figure(kg, 0))),
    ...[costPerTonne, steering].map((amount) => (amount ? figure(amount, 2) : "")),
  ]);
  return table([["", "Emitted kg", "Displaced kg", "Avoided kg", "Cost a tonne", "Steering, not paid"], ...rows]);
}
