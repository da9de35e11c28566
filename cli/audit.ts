import type { Command } from "commander";
import type { Manifest } from "../activities/runs/index.ts";
import type { Audit, Check } from "../app/audit.ts";
import type { Stage } from "../workflows/stages/runs.ts";
import { jsonOption } from "./options.ts";
import { columns, secondsBetween } from "./text.ts";

export function register(program: Command): void {
  program
    .command("audit")
    .description("show a past run's stages, check its hashes, replay its history and reverify its plan")
    .argument("<run-id>", "from `leeway runs`, or the runId in plan.json")
    .addOption(jsonOption())
    .addHelpText("after", "\nThe exit status is 1 on any mismatch.\n\nExample:\n  leeway audit RUN_ID --json")
    .action(audit);
}

async function audit(runId: string, options: { json: boolean }): Promise<void> {
  const { openStore } = await import("../infra/store/index.ts");
  const { auditRun } = await import("../app/audit.ts");
  const result = await auditRun(await openStore(), runId);
  console.log(options.json ? JSON.stringify(result, null, 2) : describe(result));
  if (!result.passed) process.exitCode = 1;
}

function describe({ manifest, checks, passed }: Audit): string {
  const stages = [["stage", "started", "took", "attempts", "status", ""], ...stageRows(manifest)];
  const faults = [...new Set(checks.flatMap((check) => check.faults))];
  return [
    columns(facts(manifest)),
    columns(stages),
    columns(checks.map(checkRow)),
    [...faults, verdict(passed, manifest)].join("\n"),
  ].join("\n\n");
}

/** An intact record of a bad run must not read as good news. */
function verdict(passed: boolean, { status }: Manifest): string {
  if (!passed) return "The audit failed.";
  if (status === "completed") return "The audit passed.";
  return `The record is intact, but the run ${status === "failed" ? "failed" : "was cancelled"}.`;
}

/** A run that waits for input meets the same error many times, and it is shown once. */
function stageRows({ stages, error }: Manifest): string[][] {
  const shown = new Set([error]);
  return stages.map(({ lastFailure, ...stage }) => {
    const isRepeat = lastFailure !== undefined && shown.has(lastFailure);
    shown.add(lastFailure);
    return stageRow({ ...stage, lastFailure: isRepeat ? "as above" : lastFailure });
  });
}

function facts({ runId, kind, engine, status, error, startedAt, endedAt, versions, solver }: Manifest): string[][] {
  const rows = [
    ["run", `${runId} (${kind}, ${engine})`],
    ["status", error ? `${status}: ${error}` : status],
    ["started", `${startedAt}, took ${secondsBetween(startedAt, endedAt)}`],
    [
      "versions",
      Object.entries(versions)
        .map((entry) => entry.join(" "))
        .join(", "),
    ],
  ];
  if (!solver) return rows;
  const { caseName, day, coordination, algorithm, rounds, gap, worstCaseCost, degraded = [] } = solver;
  return [
    ...rows,
    ["plan", `${caseName}${day ? ` for ${day}` : ""}, worst case ${worstCaseCost.toFixed(2)}`],
    [
      "search",
      `${coordination}, ${algorithm}: ${solver.status} after ${rounds} rounds, gap ${(100 * gap).toFixed(2)} %`,
    ],
    ...degraded.map((reason) => ["degraded", reason]),
  ];
}

function stageRow({ name, taskQueue, startedAt, endedAt, attempts, status, lastFailure = "" }: Stage): string[] {
  const took = endedAt ? secondsBetween(startedAt, endedAt) : "-";
  return [
    taskQueue ? `${name} @ ${taskQueue}` : name,
    startedAt.slice(11),
    took,
    String(attempts),
    status,
    lastFailure,
  ];
}

function checkRow({ name, status, summary }: Check): string[] {
  return [name, status, summary];
}
