import { historyFromJSON } from "@temporalio/common/proto-utils";
import { bundleWorkflowCode, DefaultLogger, Worker, type WorkflowBundle } from "@temporalio/worker";
import { createLog } from "../log.ts";
import { messageOf } from "../system-error.ts";
import { WORKFLOW_BUNDLE } from "./index.ts";
import { installRuntime } from "./runtime.ts";

/** Bundling takes seconds. */
const bundles = new Map<string, Promise<WorkflowBundle>>();

/** Runs today's workflows, or a module's, against histories in Temporal's JSON form, and says where they would act otherwise. */
export async function replayFaults(
  histories: { workflowId: string; json: unknown }[],
  workflowsPath?: string,
): Promise<string[]> {
  if (histories.length === 0) return [];
  // Replay needs no server, and must not take the metrics port of a worker with the same settings.
  installRuntime(createLog("error"), {});
  const replays = Worker.runReplayHistories(
    { workflowBundle: workflowsPath ? await bundleOf(workflowsPath) : WORKFLOW_BUNDLE },
    histories.map(({ workflowId, json }) => ({ workflowId, history: historyFromJSON(json) })),
  );
  const faults: string[] = [];
  for await (const { workflowId, runId, error } of replays) {
    if (error) faults.push(`The history of ${workflowId} (execution ${runId}) does not replay: ${messageOf(error)}`);
  }
  return faults;
}

function bundleOf(workflowsPath: string): Promise<WorkflowBundle> {
  const bundle =
    bundles.get(workflowsPath) ?? bundleWorkflowCode({ workflowsPath, logger: new DefaultLogger("ERROR") });
  bundles.set(workflowsPath, bundle);
  return bundle;
}
