import { resolve } from "node:path";
import type { Command } from "commander";
import { attended } from "./attended.ts";
import { addSharedOptions, noWorkerOption, ownerTimeoutOption, sharedOptions } from "./options.ts";
import { outFolder } from "./out.ts";
import { printResult } from "./output.ts";

export function register(program: Command): void {
  const command = program
    .command("replan")
    .description("plan the rest of a day again, from what is measured at an instant")
    .argument("<case>", "the case file")
    .requiredOption("--plan <file>", "the plan.json in force: the day-ahead plan or an earlier replan")
    .requiredOption("--at <instant>", "the start of the first step to replan, such as 2026-03-02T11:00Z")
    .option("--state <file>", "measured states as JSON (default: all as planned)")
    .requiredOption("--out <dir>", "the folder for the new plan's files");
  addSharedOptions(command)
    .addOption(ownerTimeoutOption())
    .addOption(noWorkerOption())
    .addHelpText(
      "after",
      "\nExample:\n  leeway replan site/case.yaml --plan out/plan.json --at 2026-03-02T11:00Z --state state.json --out later",
    )
    .action(async (caseFile: string, { plan, at, state, out, ownerTimeout, worker }) => {
      const { json, ...shared } = sharedOptions(command);
      const write = await outFolder(out, "plan", { cases: [caseFile], others: [plan, state] });
      const [{ replan }, { planTexts }, { summarise, summaryLines }] = await Promise.all([
        import("../app/replan.ts"),
        import("../activities/schedules/publish.ts"),
        import("./summary.ts"),
      ]);
      const options = { ...shared, plan, at, state, worker, ownerTimeoutSeconds: ownerTimeout, runKey: resolve(out) };
      const later = await attended((session) => replan(caseFile, { ...options, ...session }));
      const summary = summarise(later, await write(planTexts(later)));
      printResult(json, summary, summaryLines(summary));
    });
}
