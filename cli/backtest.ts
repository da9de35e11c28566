import type { Command } from "commander";
import { type Backtest, type Saving, WAY_LABELS, WAYS, type WaySummary } from "../core/backtest/result.ts";
import { namePeak, nameRecurring } from "../core/backtest/sureness.ts";
import { attended } from "./attended.ts";
import { addDayRange, addSharedOptions, noWorkerOption, retrainOption, sharedOptions } from "./options.ts";
import { outFolder } from "./out.ts";
import { printResult } from "./output.ts";
import { attention, figure, percent, table } from "./text.ts";

export function register(program: Command): void {
  const command = program
    .command("backtest")
    .description("live past days in several ways, and bill each on what happened")
    .argument("<case>", "the case file");
  addDayRange(command)
    .requiredOption("--out <folder>", "gets backtest.json, backtest.csv, steps.csv and report.html")
    .addOption(retrainOption())
    .option("--ways <names>", `some of ${WAYS.join(", ")}, with commas (default: those that suit the case)`, (text) =>
      text.split(",").map((name) => name.trim()),
    );
  addSharedOptions(command)
    .addOption(noWorkerOption())
    .addHelpText(
      "after",
      "\nExample:\n  leeway backtest site/case.yaml --from 2026-01-01 --to 2026-01-31 --out backtest",
    )
    .action(async (caseFile: string, { from, to, out, retrain: retrainDays, ways, worker }) => {
      const { json, ...shared } = sharedOptions(command);
      const write = await outFolder(out, "backtest", { cases: [caseFile] });
      const [{ backtest }, { backtestCsv }, { renderBacktestReport }] = await Promise.all([
        import("../app/experiments.ts"),
        import("../core/backtest/csv.ts"),
        import("../report/index.ts"),
      ]);
      const tables: Record<string, string> = {};
      const onSteps = (steps: string) => Object.assign(tables, { "steps.csv": steps });
      const onBids = (bids: string, blocks: string) =>
        Object.assign(tables, { "bids.csv": bids, "blocks.csv": blocks });
      const result = await attended((session) =>
        backtest(caseFile, { from, to, retrainDays, ways, onSteps, onBids, worker, ...shared, ...session }),
      );
      const files = await write({
        "backtest.json": `${JSON.stringify(result, null, 2)}\n`,
        "backtest.csv": backtestCsv(result),
        ...tables,
        "report.html": renderBacktestReport(result),
      });
      const { days: _days, ...summary } = result;
      printResult(json, { ...summary, files }, describe(result, files));
    });
}

function describe(
  { name, currency, from, to, days, ways, summary, yardstick, members = [], pricesKnown, warnings }: Backtest,
  files: string[],
): string[] {
  const kg = (amount: number | null) => (amount === null ? "unknown" : figure(amount, 0));
  const row = (label: string, cell: (way: WaySummary) => string) => [label, ...Object.values(summary).map(cell)];
  const money = (amount?: number | null) => (typeof amount === "number" ? figure(amount, 2) : "");
  const rowIfAny = (label: string, read: (way: WaySummary) => number | null | undefined, format = money) =>
    Object.values(summary).some((way) => Math.abs(read(way) ?? 0) >= 0.005)
      ? [row(label, (way) => format(read(way)))]
      : [];
  const savingRows = (against: string, read: (way: WaySummary) => Saving | undefined) => {
    const cells = nameRecurring(Object.values(summary).map(read), money).map((cell) => cell ?? "");
    const onPeak = (amount?: number | null) => (amount ? namePeak(amount) : "");
    return Object.values(summary).some(read)
      ? [[`Saving against ${against}`, ...cells], ...rowIfAny("And on the peak", (way) => read(way)?.peak, onPeak)]
      : [];
  };
  const peakless = Object.values(summary).some(({ saving }) => saving?.peak) ? ", without the peak" : "";
  const shares = members.map(({ id, standAloneCost, groupCost, payment, settledCost, physicalEmissionsKg }) => [
    id,
    ...[standAloneCost, groupCost, payment, settledCost].map(money),
    kg(physicalEmissionsKg),
  ]);
  return [
    `${name}: ${days.length} ${days.length === 1 ? "day" : "days"} from ${from} to ${to}, billed on what happened`,
    ...table([
      ["", ...ways.map((way) => WAY_LABELS[way])],
      row(`Cost ${currency}`, ({ cost }) => figure(cost, 2)),
      ...rowIfAny("Left in store, worth", ({ leftValue }) => leftValue),
      ...savingRows("the rule", ({ saving }) => saving),
      ...savingRows("as it ran", ({ savingOnActual }) => savingOnActual),
      ...rowIfAny("Carbon price, not paid", ({ steering }) => steering),
      ...(summary.perfect
        ? [
            row("Excess a day", ({ meanExcess }) => money(meanExcess)),
            row(`Its standard error${peakless}`, ({ excessError }) => money(excessError)),
            row(`Excess, worst tenth${peakless}`, ({ worstTenthExcess }) => money(worstTenthExcess)),
          ]
        : []),
      row("Emissions kg", ({ physicalEmissionsKg }) => kg(physicalEmissionsKg)),
      ...rowIfAny(
        "Displaced by exports kg",
        ({ displacedKg }) => displacedKg,
        (amount) => kg(amount ?? null),
      ),
      row("Curtailed kWh", ({ curtailedKwh }) => figure(curtailedKwh, 0)),
      row("Unserved kWh", ({ unservedKwh }) => figure(unservedKwh, 0)),
      row("Coverage", ({ coverage }) => percent(coverage)),
      row("Promise held", ({ promiseHeld }) => percent(promiseHeld)),
    ]),
    ...(yardstick ? [`The simple rule is ${yardstick.name}.`] : []),
    ...(pricesKnown ? [pricesKnown] : []),
    ...(shares.length > 0
      ? table([["Member", "Alone", "Own bill", "Payment", "Pays in the end", "Emissions kg"], ...shares])
      : []),
    ...attention(warnings, "backtest.json"),
    `Wrote ${files.join(", ")}`,
  ];
}
