import { extname } from "node:path";
import type { Command } from "commander";
import { InputError } from "../core/errors.ts";
import { attended } from "./attended.ts";
import { dayOption, jsonOption, seedOption } from "./options.ts";
import { outFile } from "./out.ts";
import { printResult } from "./output.ts";

export function register(program: Command): void {
  program
    .command("export")
    .description("write one day's model of the whole group, for another solver or to read")
    .argument("<case>", "the case file")
    .addOption(dayOption())
    .requiredOption("--out <file>", "ends in .lp or .mps, which sets the format")
    .addOption(seedOption())
    .addOption(jsonOption())
    .addHelpText("after", "\nExample:\n  leeway export site/case.yaml --day 2026-03-01 --out model.lp")
    .action(async (caseFile: string, { day, out, seed, json }) => {
      const format = extname(out).slice(1).toLowerCase();
      if (format !== "lp" && format !== "mps") throw new InputError(`--out ${out}  The name must end in .lp or .mps.`);
      const write = await outFile(out, "model", { cases: [caseFile] });
      const { exportDay } = await import("../app/export.ts");
      await write(await attended((session) => exportDay(caseFile, { day, seed, format, ...session })));
      printResult(json, { file: out, format }, [`Wrote ${out}`]);
    });
}
