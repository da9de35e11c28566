import type { Command } from "commander";
import { jsonOption } from "./options.ts";
import { printResult } from "./output.ts";

export function register(program: Command): void {
  program
    .command("cancel")
    .description("end a run that is open, and record it as cancelled")
    .argument("<run-id>", "from `leeway runs`")
    .addOption(jsonOption())
    .addHelpText("after", "\nExample:\n  leeway cancel RUN_ID")
    .action(async (runId: string, { json }) => {
      const [{ openStore }, { withTemporal }, { cancelRun }] = await Promise.all([
        import("../infra/store/index.ts"),
        import("../infra/temporal/index.ts"),
        import("../app/runs.ts"),
      ]);
      const store = await openStore();
      const run = await withTemporal((client) => cancelRun(client, store, runId));
      const line = run.status === "cancelled" ? `Cancelled ${runId}.` : `${runId} ended by itself, as ${run.status}.`;
      printResult(json, run, [line]);
    });
}
