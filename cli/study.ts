import { type Command, Option } from "commander";
import { total } from "../core/numbers.ts";
import { furthestShare } from "../core/study/progress.ts";
import { type Costs, METHODS, type Study, WIND_MODELS } from "../core/study/result.ts";
import { studyCsvs } from "../core/study/tables.ts";
import { attended } from "./attended.ts";
import { addSharedOptions, noWorkerOption, parseCount, parseDay, sharedOptions } from "./options.ts";
import { outFolder } from "./out.ts";
import { printResult } from "./output.ts";
import { attention, figure, percent, table } from "./text.ts";

export function register(program: Command): void {
  const command = program
    .command("study")
    .description("rerun the article's experiments on a case")
    .argument("<case>", "the case file")
    .requiredOption("--out <folder>", "gets study.json, a CSV file for each table, and report.html")
    .option(
      "--from <YYYY-MM-DD>",
      "the first day to test wind on (default: the history's last 22 %, up to 140 days)",
      parseDay,
    )
    .option("--to <YYYY-MM-DD>", "the last day to test wind on", parseDay)
    .option(
      "--day <YYYY-MM-DD>",
      "the day to plan (default: the middle test day; with given intervals, as for run)",
      parseDay,
    )
    .addOption(
      new Option("--days <count>", "plan this many test days, evenly spread").argParser(parseCount).conflicts("day"),
    );
  addSharedOptions(command)
    .addOption(noWorkerOption())
    .addHelpText("after", "\nExample:\n  leeway study site/case.yaml --days 4 --out study")
    .action(async (caseFile: string, { from, to, day, days, out, worker }) => {
      const { json, ...shared } = sharedOptions(command);
      const write = await outFolder(out, "study", { cases: [caseFile] });
      const [{ study }, { renderStudyReport }] = await Promise.all([
        import("../app/experiments.ts"),
        import("../report/index.ts"),
      ]);
      const result = await attended(({ onProgress, ...session }) => {
        const furthest = furthestShare();
        const options = { from, to, day, days, worker, ...shared, ...session };
        return study(caseFile, { ...options, onProgress: (working) => onProgress?.(furthest(working)) });
      });
      const files = await write({
        "study.json": `${JSON.stringify(result, null, 2)}\n`,
        ...studyCsvs(result.tables),
        "report.html": renderStudyReport(result),
      });
      const { tables: _tables, ...about } = result;
      printResult(json, { ...about, files }, describe(result, files));
    });
}

function describe({ name, currency, days, notes, tables }: Study, files: string[]): string[] {
  const costs = [`Worst case ${currency}`, "Emissions kg", `Settled ${currency}`];
  const intervals = Object.entries(WIND_MODELS).flatMap(([model, label]) => {
    const rows = tables.intervals.filter((row) => row.model === model);
    const across = (field: "coverage" | "width" | "intervalScore") =>
      sumOf(
        rows.map((row) => row[field]),
        1 / rows.length,
      );
    return rows.length > 0
      ? [[label, percent(across("coverage")), figure(across("width"), 3), figure(across("intervalScore"), 3)]]
      : [];
  });
  const methods = Object.entries(METHODS).flatMap(([method, label]) =>
    costRow(
      label,
      tables.methods.filter((row) => row.method === method),
    ),
  );
  const trading = ["Neither", "Carbon only", "Trading only", "Both"].flatMap((label, index) =>
    costRow(
      label,
      tables.trading.filter((row) => row.case === index + 1),
    ),
  );
  const section = (header: string[], rows: string[][]) => (rows.length > 0 ? [...table([header, ...rows]), ""] : []);
  return [
    `${name}: the article's experiments${days.length > 0 ? `, planned on ${days.join(", ")}` : ""}`,
    ...section(["Intervals, mean of sites", "Coverage", "Width", "Score"], intervals),
    ...section(["Microgrids alone, summed", ...costs], methods),
    ...section(["Trading and carbon", ...costs], trading),
    ...attention(notes, "study.json"),
    `Wrote ${files.join(", ")}`,
  ];
}

function costRow(label: string, rows: Costs[]): string[][] {
  const sum = (field: keyof Costs) => sumOf(rows.map((row) => row[field]));
  return rows.length > 0
    ? [[label, figure(sum("worstCaseCost"), 2), figure(sum("emissionsKg"), 0), figure(sum("settledCost"), 2)]]
    : [];
}

function sumOf(values: (number | null)[], factor = 1): number | null {
  return values.every((value) => value !== null) ? factor * total(values) : null;
}
