import { resolve } from "node:path";
import type { Command } from "commander";
import type { SiteForecast } from "../activities/forecast/stages.ts";
import { attended } from "./attended.ts";
import { addDayRange, addSharedOptions, noWorkerOption, sharedOptions } from "./options.ts";
import { outFile } from "./out.ts";
import { printResult } from "./output.ts";

const MOST_WARNINGS = 5;

export function register(program: Command): void {
  const command = program
    .command("forecast")
    .description("forecast each site's wind, solar power or load, each day from what was known when it was planned")
    .argument("<case>", "the case file");
  addDayRange(command)
    .requiredOption("--out <file.csv>", "gets time, microgrid, forecast, lower and upper, in kW")
    .option("--series <name>", "wind, solar, a load such as load.electric, or a device's id", "wind")
    .option("--quantiles", "add the columns q01 to q99", false);
  addSharedOptions(command)
    .addOption(noWorkerOption())
    .addHelpText(
      "after",
      "\nExample:\n  leeway forecast site/case.yaml --from 2026-03-01 --to 2026-03-07 --out wind-forecast.csv",
    )
    .action(async (caseFile: string, { from, to, out, series, quantiles, worker }) => {
      const { json, engine, seed } = sharedOptions(command);
      const write = await outFile(out, "forecast", { cases: [caseFile] });
      const [{ forecastWind }, { forecastCsv }] = await Promise.all([
        import("../app/plan.ts"),
        import("./forecast-csv.ts"),
      ]);
      const sites = await attended((session) =>
        forecastWind(caseFile, { from, to, series, engine, seed, worker, runKey: resolve(out), ...session }),
      );
      await write(forecastCsv(sites, quantiles));
      const microgrids = sites.map(summarise);
      printResult(json, { from, to, series, file: out, microgrids }, [...microgrids.flatMap(describe), `Wrote ${out}`]);
    });
}

function summarise({ id, days }: SiteForecast) {
  const { method, backend, trainedThrough, trainingDays, notes = [] } = days[0].learnt;
  return {
    id,
    method,
    backend,
    trainedThrough,
    trainingDays,
    warnings: [...new Set(days.flatMap((day) => day.warnings))],
    notes,
  };
}

function describe(site: ReturnType<typeof summarise>) {
  const { id, method, backend, trainedThrough, trainingDays, warnings, notes } = site;
  const more = warnings.length - MOST_WARNINGS;
  return [
    `${id}: ${method}, learnt from ${trainingDays} days up to ${trainedThrough} with TensorFlow.js on its ${backend} backend`,
    ...warnings.slice(0, MOST_WARNINGS).map((warning) => `  ${warning}`),
    ...(more > 0 ? [`  … and ${more} more, which --json lists.`] : []),
    ...notes.map((note) => `  Note: ${note}`),
  ];
}
