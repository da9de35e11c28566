import type { Command } from "commander";
import { dayAt } from "../core/series/horizon.ts";
import { isZone } from "../core/series/zone.ts";
import { jsonOption, parseZone } from "./options.ts";
import { printResult } from "./output.ts";

export function register(program: Command): void {
  program
    .command("init")
    .description("write a commented starter case, with synthetic data that covers tomorrow")
    .argument("<dir>", "the folder to write it in; no file is overwritten")
    .option("--timezone <zone>", "the case's zone (default: this computer's)", parseZone)
    .addOption(jsonOption())
    .addHelpText("after", "\nExample:\n  leeway init site")
    .action(init);
}

async function init(
  folder: string,
  { timezone = localZone(), json }: { timezone?: string; json: boolean },
): Promise<void> {
  const { writeStarter } = await import("../app/init.ts");
  const paths = await writeStarter(folder, dayAt(Date.now(), timezone), timezone);
  printResult(json, { files: paths }, paths);
  console.error(`The data is synthetic. To plan tomorrow: leeway run ${paths[0]} --out out`);
}

function localZone(): string {
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  return timeZone && isZone(timeZone) ? timeZone : "UTC";
}
