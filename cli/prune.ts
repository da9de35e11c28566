import { type Command, InvalidArgumentError } from "commander";
import type { Pruned } from "../app/prune.ts";
import { jsonOption, parsePositive } from "./options.ts";
import { printResult } from "./output.ts";
import { figure } from "./text.ts";

export function register(program: Command): void {
  program
    .command("prune")
    .description("remove old runs and published plans, and whatever no kept run, model or schedule needs")
    .option(
      "--keep-days <days>",
      "keep the runs that ended within this time (default: LEEWAY_KEEP_DAYS)",
      parsePositive,
    )
    .option("--keep-runs <count>", "keep at least this many of the latest runs", parseRuns)
    .option("--dry-run", "only say what would be removed")
    .addOption(jsonOption())
    .addHelpText("after", "\nExample:\n  leeway prune --keep-days 90 --dry-run")
    .action(async ({ keepDays, keepRuns, dryRun = false, json }) => {
      const [{ openStore }, { hasTemporal, withTemporal }, { keepDaysOf, prune }] = await Promise.all([
        import("../infra/store/index.ts"),
        import("../infra/temporal/index.ts"),
        import("../app/prune.ts"),
      ]);
      const store = await openStore();
      const options = { keepDays: keepDays ?? keepDaysOf(process.env), keepRuns, dryRun };
      const pruned = await (hasTemporal()
        ? withTemporal((client) => prune(store, { ...options, client }))
        : prune(store, options));
      printResult(json, { ...pruned, dryRun }, [
        `${dryRun ? "Would remove" : "Removed"} ${pruned.runIds.length} runs from ${store.location}: ${size(pruned.removed)}.`,
        `${dryRun ? "Would keep" : "Kept"} ${size(pruned.kept)}.`,
        `${dryRun ? "Would remove" : "Removed"} ${size(pruned.published)} from the schedules' folders of plans.`,
      ]);
    });
}

function size({ objects, bytes }: Pruned["kept"]): string {
  return `${figure(bytes / 1e6, 1)} MB in ${figure(objects, 0)} objects`;
}

function parseRuns(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError("Give a whole number of runs, 1 or more.");
  return Number(text);
}
