import { historyFromJSON } from "@temporalio/common/proto-utils";
import { Worker } from "@temporalio/worker";
import { createLog } from "../log.ts";
import { messageOf } from "../system-error.ts";
import { WORKFLOW_BUNDLE } from "./index.ts";
import { installRuntime } from "./runtime.ts";

/** Runs today's workflow code against histories in Temporal's JSON form, and says where it would act otherwise. */
export async function replayFaults(histories: { workflowId: string; json: unknown }[]): Promise<string[]> {
  if (histories.length === 0) return [];
  // Replay needs no server, and must not take the metrics port of a worker with the same settings.
  installRuntime(createLog("error"), {});
  const replays = Worker.runReplayHistories(
    { workflowBundle: WORKFLOW_BUNDLE },
    histories.map(({ workflowId, json }) => ({ workflowId, history: historyFromJSON(json) })),
  );
  const faults: string[] = [];
  for await (const { workflowId, runId, error } of replays) {
    if (error) faults.push(`The history of ${workflowId} (execution ${runId}) does not replay: ${messageOf(error)}`);
  }
  return faults;
}
