import { getEventListeners } from "node:events";
import { expect, test, vi } from "vitest";
import { watchProgress } from "../../../app/engines/temporal.ts";
import { startTemporal } from "../../support/index.ts";

test("progress is not asked for once the run has ended, when the connection may be closing", async () => {
  const { client } = await startTemporal();
  await client.workflow.start("plan", { workflowId: "run", taskQueue: "idle" });
  const asked = vi.spyOn(client.workflow, "getHandle");
  const ended = new AbortController();
  const reports = [];
  // The run ends during the pause that follows the first report.
  const onProgress = (working) => {
    reports.push(working);
    setImmediate(() => ended.abort());
  };
  await watchProgress(client, "run", onProgress, ended.signal);
  expect(reports).toEqual([[]]);
  expect(asked).toHaveBeenCalledTimes(1);
});

test("asking for progress leaves no listener behind, however long the run", async () => {
  const { client } = await startTemporal();
  await client.workflow.start("plan", { workflowId: "run", taskQueue: "idle" });
  const ended = new AbortController();
  const listeners = [];
  const onProgress = () => {
    if (listeners.push(getEventListeners(ended.signal, "abort").length) === 3) ended.abort();
  };
  await watchProgress(client, "run", onProgress, ended.signal);
  expect(listeners).toEqual([0, 0, 0]);
});
