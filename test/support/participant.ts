import { randomUUID } from "node:crypto";
import type { Client } from "@temporalio/client";
import { defaultPayloadConverter } from "@temporalio/common";

const SCHEDULE_ACTIVITY = 1;

const payloadsOf = (value: unknown) => ({ payloads: [defaultPayloadConverter.toPayload(value)] });
const firstOf = (payloads) => defaultPayloadConverter.fromPayload(payloads.payloads[0]);

/** A member of a test's own Temporal server that keeps to no protocol. It needs nothing but a client. */
export function participantOn(client: Client) {
  const { workflowService: service, options } = client;
  const { namespace } = options;
  const poll = (method: string, queue: object) =>
    client.withDeadline(Date.now() + 70_000, () => service[method](queue));
  return {
    /** Calls an activity on any task queue, from a workflow that it plays by hand. Gives `result` or `failure`. */
    async call(taskQueue: string, name: string, input: unknown, as = { workflowId: randomUUID(), args: [] }) {
      const own = { namespace, taskQueue: { name: randomUUID() } };
      const handle = await client.workflow.start("plan", { ...as, taskQueue: own.taskQueue.name });
      const activity = {
        activityId: "1",
        activityType: { name },
        taskQueue: { name: taskQueue },
        input: payloadsOf(input),
        startToCloseTimeout: { seconds: 90 },
        retryPolicy: { maximumAttempts: 1 },
      };
      const { taskToken } = await poll("pollWorkflowTaskQueue", own);
      const commands = [{ commandType: SCHEDULE_ACTIVITY, scheduleActivityTaskCommandAttributes: activity }];
      await service.respondWorkflowTaskCompleted({ namespace, taskToken, commands });
      const { events } = (await poll("pollWorkflowTaskQueue", own)).history;
      await handle.terminate();
      const [done, failed] = ["Completed", "Failed"].map((ending) =>
        events.map((event) => event[`activityTask${ending}EventAttributes`]).find(Boolean),
      );
      return done ? { result: firstOf(done.result) } : { failure: failed.failure.message };
    },

    /** Takes the next task from another's queue. It gives what `answer` makes of its input, or fails it with what that throws. */
    async intercept(taskQueue: string, answer: (input) => Promise<unknown>) {
      const { taskToken, input } = await poll("pollActivityTaskQueue", { namespace, taskQueue: { name: taskQueue } });
      await answer(firstOf(input)).then(
        (result) => service.respondActivityTaskCompleted({ namespace, taskToken, result: payloadsOf(result) }),
        ({ name: type, message }) => {
          const failure = { message, applicationFailureInfo: { type, nonRetryable: true } };
          return service.respondActivityTaskFailed({ namespace, taskToken, failure });
        },
      );
    },
  };
}
