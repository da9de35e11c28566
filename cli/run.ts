import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { DEFAULT_OWNER_TIMEOUT_SECONDS } from "../workflows/requests.ts";
import { attended, checkOut } from "./attended.ts";
import { addSharedOptions, dayOption, parsePositive, sharedOptions } from "./options.ts";

export function register(program: Command): void {
  const command = program
    .command("run")
    .description("plan one day, and write plan.json, schedule.csv and report.html")
    .argument("<case>", "the case file")
    .addOption(dayOption())
    .requiredOption("--out <dir>", "the folder for the plan's files");
  addSharedOptions(command)
    .addOption(ownerTimeoutOption())
    .addOption(noWorkerOption())
    .addHelpText("after", "\nExample:\n  leeway run site/case.yaml --day 2026-03-01 --out out")
    .action(async (caseFile: string, { day, out, ownerTimeout, worker }) => {
      const { json, ...shared } = sharedOptions(command);
      await checkOut(out, "folder");
      const [{ planDay }, { writePlan }, { summarise, summaryText }] = await Promise.all([
        import("../workers/runs.ts"),
        import("../activities/publish.ts"),
        import("./summary.ts"),
      ]);
      const options = { ...shared, day, worker, ownerTimeoutSeconds: ownerTimeout, runKey: resolve(out) };
      const plan = await attended((session) => planDay(caseFile, { ...options, ...session }));
      const summary = summarise(plan, await writePlan(plan, out));
      process.stdout.write(`${json ? JSON.stringify(summary, null, 2) : summaryText(summary)}\n`);
    });
}

export function ownerTimeoutOption(): Option {
  const description = "go on without an owner apart that takes longer than this to answer";
  return new Option("--owner-timeout <seconds>", description)
    .argParser(parsePositive)
    .default(DEFAULT_OWNER_TIMEOUT_SECONDS);
}

export function noWorkerOption(): Option {
  return new Option("--no-worker", "leave the work to leeway serve or leeway worker").implies({ engine: "temporal" });
}
