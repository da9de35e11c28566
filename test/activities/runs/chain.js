// Workflows with every shape that an export must follow: a retry, another task queue, a child and a continuation.
import { continueAsNew, executeChild, proxyActivities } from "@temporalio/workflow";

const options = { startToCloseTimeout: "1 minute", retry: { initialInterval: 1 } };
const { flaky, last, inChild } = proxyActivities(options);
const { ownersOwn } = proxyActivities({ ...options, taskQueue: "owner" });

export async function chain(isContinued) {
  if (isContinued) return last(await ownersOwn());
  await flaky();
  await executeChild(child, { workflowId: "child" });
  await continueAsNew(true);
}

export function child() {
  return inChild();
}
