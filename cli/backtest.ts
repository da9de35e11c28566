import type { Command } from "commander";
import { type Backtest, WAY_LABELS, WAYS, type WaySummary } from "../core/backtest/result.ts";
import { attended } from "./attended.ts";
import { addDayRange, addSharedOptions, noWorkerOption, parseCount, sharedOptions } from "./options.ts";
import { checkOut, printResult, writeFiles } from "./output.ts";
import { attention, figure, percent, table } from "./text.ts";

export function register(program: Command): void {
  const command = program
    .command("backtest")
    .description("plan past days in four ways, and settle each plan against the wind that came")
    .argument("<case>", "the case file");
  addDayRange(command)
    .requiredOption("--out <folder>", "gets backtest.json, backtest.csv and report.html")
    .option("--retrain <days>", "learn the wind again after this many days (default: once, before --from)", parseCount);
  addSharedOptions(command)
    .addOption(noWorkerOption())
    .addHelpText(
      "after",
      "\nExample:\n  leeway backtest site/case.yaml --from 2026-01-01 --to 2026-01-31 --out backtest",
    )
    .action(async (caseFile: string, { from, to, out, retrain: retrainDays, worker }) => {
      const { json, ...shared } = sharedOptions(command);
      await checkOut(out, "folder");
      const [{ backtest }, { backtestCsv }, { renderBacktestReport }] = await Promise.all([
        import("../app/experiments.ts"),
        import("../core/backtest/assemble.ts"),
        import("../report/index.ts"),
      ]);
      const result = await attended((session) =>
        backtest(caseFile, { from, to, retrainDays, worker, ...shared, ...session }),
      );
      const files = await writeFiles(out, {
        "backtest.json": `${JSON.stringify(result, null, 2)}\n`,
        "backtest.csv": backtestCsv(result),
        "report.html": renderBacktestReport(result),
      });
      const { days: _days, ...summary } = result;
      printResult(json, { ...summary, files }, describe(result, files));
    });
}

function describe({ name, currency, from, to, days, summary, warnings }: Backtest, files: string[]): string[] {
  const row = (label: string, cell: (way: WaySummary) => string) => [label, ...WAYS.map((way) => cell(summary[way]))];
  return [
    `${name}: ${days.length} ${days.length === 1 ? "day" : "days"} from ${from} to ${to}, settled against the wind that came`,
    ...table([
      ["", ...WAYS.map((way) => WAY_LABELS[way])],
      row(`Cost ${currency}`, ({ cost }) => figure(cost, 2)),
      row("Excess a day", ({ meanExcess }) => figure(meanExcess, 2)),
      row("Excess, worst tenth", ({ worstTenthExcess }) => figure(worstTenthExcess, 2)),
      row("Emissions kg", ({ emissionsKg }) => figure(emissionsKg, 0)),
      row("Curtailed kWh", ({ curtailedKwh }) => figure(curtailedKwh, 0)),
      row("Unserved kWh", ({ unservedKwh }) => figure(unservedKwh, 0)),
      row("Coverage", ({ coverage }) => percent(coverage)),
      row("Promise held", ({ promiseHeld }) => percent(promiseHeld)),
    ]),
    ...attention(warnings, "backtest.json"),
    `Wrote ${files.join(", ")}`,
  ];
}
