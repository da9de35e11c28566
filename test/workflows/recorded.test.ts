import { randomBytes } from "node:crypto";
import { expect, test, vi } from "vitest";
import { recordRun } from "../../activities/runs/index.ts";
import { readManifest } from "../../activities/runs/manifest.ts";
import { auditRun } from "../../app/audit.ts";
import { planDay } from "../../app/plan.ts";
import { start } from "../../bench/support/process.ts";
import { errorNamed, FULL } from "../../core/failures.ts";
import { builtFile } from "../../infra/paths.ts";
import { Artifacts, folderStore } from "../../infra/store/index.ts";
import { startTemporal, tempFolder } from "../support/index.ts";
import { givenCase, writeCase } from "./cases.ts";

const { address, client } = await startTemporal();
vi.stubEnv("TEMPORAL_ADDRESS", address);

/** A store that throws this error for histories. */
function refusingHistories(name: string) {
  const store = folderStore(tempFolder());
  const put = (key, bytes) =>
    key.startsWith("artifacts/history/")
      ? Promise.reject(errorNamed({ name, message: "No history." }))
      : store.put(key, bytes);
  return { ...store, put };
}

test("a history above gRPC's 4 MiB is recorded whole", async () => {
  const handle = await client.workflow.start("any", { workflowId: "large", taskQueue: "nobody" });
  for (let sent = 0; sent < 4; sent++) await handle.signal("weight", randomBytes(1_000_000).toString("base64"));
  await handle.terminate();
  const store = folderStore(tempFolder());
  const run = { runId: "large", kind: "plan", engine: "temporal", status: "cancelled", startedAt: "", request: {} };
  await recordRun(store, run, client);
  const [history] = (await readManifest(store, "large")).histories;
  const { events } = JSON.parse(String(await new Artifacts(store).getBytes(history)));
  expect(events.filter((event) => event.workflowExecutionSignaledEventAttributes)).toHaveLength(4);
});

test("a good run whose record finds no room gives its plan, with a warning", async () => {
  const notes = [];
  const plan = await planDay(writeCase(givenCase(1)), {
    store: refusingHistories(FULL),
    onNote: (note) => notes.push(note),
  });
  expect(notes.at(-1)).toBe(`Warning: the run ${plan.runId} succeeded, but left no record to audit. No history.`);
});

test("a run whose history cannot be exported still has a manifest, and its audit says what is missing", async () => {
  const store = refusingHistories("FinalError");
  const { checks } = await auditRun(store, (await planDay(writeCase(givenCase(1)), { store })).runId);
  expect(checks.map(({ status }) => status)).toEqual(["passed", "failed", "passed"]);
  expect(checks[1].faults).toEqual([expect.stringContaining("No history.")]);
});

test("a failure to record does not hide why the run failed", async () => {
  const cold = givenCase(1);
  cold.microgrids[0].load.heat = 5000;
  await expect(planDay(writeCase(cold), { store: refusingHistories(FULL) })).rejects.toMatchObject({
    name: "InfeasibleError",
  });
});

test("a command whose store takes no more says so with the path, and does not try again", async () => {
  const cwd = tempFolder();
  // The limit on the size of a file stands in for a full disk, in this one process. The case fits; what follows does not.
  const command = [process.execPath, builtFile("cli/main.js"), "run", writeCase(givenCase(1)), "--out=out"];
  const place = { cwd, env: { TEMPORAL_ADDRESS: address } };
  const { status, stderr } = await start("bash", ["-c", 'ulimit -f 2; exec "$@"', "-", ...command], place).done;
  expect(stderr).toMatch(RegExp(`on Temporal.*\n${cwd}/.leeway/store/artifacts/\\S+ cannot be written: .*\n$`, "s"));
  expect([status, stderr.includes("Trying again")]).toEqual([1, false]);
});
