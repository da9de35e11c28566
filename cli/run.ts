import { resolve } from "node:path";
import type { Command } from "commander";
import { attended } from "./attended.ts";
import { addSharedOptions, dayOption, noWorkerOption, ownerTimeoutOption, sharedOptions } from "./options.ts";
import { outFolder } from "./out.ts";
import { printResult } from "./output.ts";

export function register(program: Command): void {
  const command = program
    .command("run")
    .description("plan one day, and write plan.json, schedule.csv and report.html")
    .argument("<case>", "the case file")
    .addOption(dayOption())
    .requiredOption("--out <dir>", "the folder for the plan's files")
    .option("--bids <file>", "after an auction: its bids.csv, or the volumes that were accepted");
  addSharedOptions(command)
    .addOption(ownerTimeoutOption())
    .addOption(noWorkerOption())
    .addHelpText("after", "\nExample:\n  leeway run site/case.yaml --day 2026-03-01 --out out")
    .action(async (caseFile: string, { day, out, bids, ownerTimeout, worker }) => {
      const { json, ...shared } = sharedOptions(command);
      (await import("../activities/runtime/pools.ts")).warmSolver();
      const write = await outFolder(out, "plan", { cases: [caseFile], others: [bids] });
      const [{ planDay }, { planTexts }, { summarise, summaryLines }] = await Promise.all([
        import("../app/plan.ts"),
        import("../activities/schedules/publish.ts"),
        import("./summary.ts"),
      ]);
      const options = { ...shared, day, bids, worker, ownerTimeoutSeconds: ownerTimeout, runKey: resolve(out) };
      const plan = await attended((session) => planDay(caseFile, { ...options, ...session }));
      const summary = summarise(plan, await write(planTexts(plan)));
      printResult(json, summary, summaryLines(summary));
    });
}
