import type { Client } from "@temporalio/client";

export interface Execution {
  workflowId: string;
  runId: string;
}

/** Where and with what a workflow first started, before it ever continued as new, as the server recorded it. */
export async function startOf(client: Client, execution: Execution): Promise<{ taskQueue?: string; args: unknown[] }> {
  const { namespace, loadedDataConverter } = client.options;
  const { workflowId, runId } = execution;
  const asked = { namespace, execution: { workflowId, runId }, maximumPageSize: 1 };
  const { history } = await client.workflowService.getWorkflowExecutionHistory(asked);
  const {
    taskQueue,
    input,
    firstExecutionRunId: first,
  } = history?.events?.[0]?.workflowExecutionStartedEventAttributes ?? {};
  if (first && first !== runId) return startOf(client, { workflowId, runId: first });
  const args = (input?.payloads ?? []).map((payload) => loadedDataConverter.payloadConverter.fromPayload(payload));
  return { taskQueue: taskQueue?.name ?? undefined, args };
}
