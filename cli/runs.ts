import type { Command } from "commander";
import type { Manifest } from "../activities/runs/index.ts";
import { jsonOption } from "./options.ts";
import { columns, secondsBetween } from "./text.ts";

export function register(program: Command): void {
  program
    .command("runs")
    .description("list the runs in the store, the latest first")
    .addOption(jsonOption())
    .addHelpText("after", "\nExample:\n  leeway runs --json")
    .action(runs);
}

async function runs(options: { json: boolean }): Promise<void> {
  const { openStore } = await import("../infra/store/index.ts");
  const { listManifests } = await import("../activities/runs/manifest.ts");
  const store = await openStore();
  const { manifests, faults } = await listManifests(store);
  for (const fault of faults) console.error(`Warning: ${fault}`);
  if (options.json) console.log(JSON.stringify(manifests.map(brief), null, 2));
  else if (manifests.length === 0) console.error(`${store.location} holds no runs.`);
  else console.log(columns([["run", "kind", "day", "started", "took", "status", "worst case"], ...manifests.map(row)]));
}

function brief(manifest: Manifest) {
  const { runId, kind, engine, status, error, startedAt, endedAt, solver } = manifest;
  return { runId, kind, day: dayOf(manifest), engine, status, error, startedAt, endedAt, solver };
}

function row(manifest: Manifest): string[] {
  const { runId, kind, status, startedAt, endedAt, solver } = manifest;
  return [
    runId,
    kind,
    dayOf(manifest) ?? "-",
    startedAt.replace(/\.\d+Z$/, "Z"),
    secondsBetween(startedAt, endedAt),
    solver?.degraded ? "degraded" : status,
    solver?.worstCaseCost.toFixed(2) ?? "-",
  ];
}

function dayOf({ request }: Manifest): string | null {
  return (request as { day?: string | null }).day ?? null;
}
