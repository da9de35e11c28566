import { extname } from "node:path";
import type { Command } from "commander";
import { InputError } from "../core/errors.ts";
import { attended } from "./attended.ts";
import { dayOption, jsonOption, seedOption } from "./options.ts";
import { checkOut, printResult } from "./output.ts";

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
      await checkOut(out, "file");
      const [{ exportDay }, { writeAtomically }] = await Promise.all([
        import("../app/export.ts"),
        import("../infra/store/index.ts"),
      ]);
      await writeAtomically(out, await attended((session) => exportDay(caseFile, { day, seed, format, ...session })));
      printResult(json, { file: out, format }, [`Wrote ${out}`]);
    });
}
