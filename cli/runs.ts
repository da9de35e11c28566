import type { Command } from "commander";
import { causeOf, isBad, outcomeOf, type RunSummary } from "../app/run-summary.ts";
import type { RunList } from "../app/runs.ts";
import type { Store } from "../infra/store/index.ts";
import { jsonOption } from "./options.ts";
import { columns, secondsBetween } from "./text.ts";

const HEADINGS = ["run", "kind", "day", "started", "took", "status", "worst case", "cause"];

export function register(program: Command): void {
  program
    .command("runs")
    .description("list the runs, open and ended, the latest first, with the cause of any trouble")
    .option("--bad", "only those that failed, were cancelled, are degraded or are held up")
    .option("--schedule <id>", "only those of this schedule")
    .addOption(jsonOption())
    .addHelpText("after", "\nExample:\n  leeway runs --bad")
    .action(runs);
}

async function runs(options: { json: boolean; bad?: boolean; schedule?: string }): Promise<void> {
  const store = await (await import("../infra/store/index.ts")).openStore();
  const found = await findRuns(store);
  for (const fault of found.faults) console.error(`Warning: ${fault}`);
  const asked = found.runs.filter(
    ({ scheduleId }) => options.schedule === undefined || scheduleId === options.schedule,
  );
  const shown = options.bad ? asked.filter(isBad) : asked;
  if (options.json) console.log(JSON.stringify(shown.map(withError), null, 2));
  else if (asked.length === 0)
    console.error(`${store.location} holds no runs${options.schedule ? " of that schedule" : ""}.`);
  else {
    if (shown.length > 0) console.log(columns([HEADINGS, ...shown.map(row)]));
    console.error(tally(asked));
  }
}

/** The ended runs are listed even where Temporal cannot be asked for the open ones. */
async function findRuns(store: Store): Promise<RunList> {
  const { allRuns, endedRuns } = await import("../app/runs.ts");
  const { hasTemporal, withTemporal } = await import("../infra/temporal/index.ts");
  if (!hasTemporal()) return endedRuns(store);
  return withTemporal((client) => allRuns(client, store)).catch(async (error) => {
    const ended = await endedRuns(store);
    return { ...ended, faults: [`open runs are left out. ${error.message}`, ...ended.faults] };
  });
}

function withError(run: RunSummary) {
  return { ...run, error: run.status === "failed" ? run.cause : undefined };
}

function row(run: RunSummary): string[] {
  const { runId, kind, day, startedAt, endedAt = new Date().toISOString(), solver } = run;
  const times = [startedAt.replace(/\.\d+Z$/, "Z"), secondsBetween(startedAt, endedAt)];
  return [runId, kind, day ?? "-", ...times, outcomeOf(run), solver?.worstCaseCost.toFixed(2) ?? "-", causeOf(run)];
}

/** How the runs ended, and the days for which a schedule's runs have all come to nothing. */
function tally(runs: RunSummary[]): string {
  const outcomes = runs.map(outcomeOf);
  const counts = [...new Set(outcomes)].map(
    (outcome) => `${outcomes.filter((other) => other === outcome).length} ${outcome}`,
  );
  const nameOf = ({ scheduleId, day }: RunSummary) => `${scheduleId} ${day}`;
  const scheduled = runs.filter(({ scheduleId, kind }) => scheduleId && kind === "plan");
  const served = new Set(scheduled.filter(({ status }) => status === "completed" || status === "running").map(nameOf));
  const lost = [...new Set(scheduled.map(nameOf))].filter((name) => !served.has(name));
  return `${counts.join(", ")}.${lost.length > 0 ? ` Days without a plan: ${lost.join(", ")}.` : ""}`;
}
