import { appendFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { listManifests } from "../activities/runs/manifest.ts";
import { auditRun } from "../app/audit.ts";
import { processesOf } from "../bench/support/servers.ts";
import { folderStore } from "../infra/store/index.ts";
import { startLeeway, tempFolder, until } from "./support/index.ts";
import { learntCase } from "./workflows/cases.ts";

function site(trainingSteps) {
  const home = tempFolder();
  const casePath = learntCase({ trainingSteps }, home);
  const store = folderStore(join(home, "store"));
  return {
    home,
    run: (out, day = "2025-03-01") =>
      startLeeway(["run", casePath, "--day", day, "--out", out], { cwd: home, env: { LEEWAY_HOME: home } }),
    plan: (out) => JSON.parse(readFileSync(join(home, out, "plan.json"), "utf8")),
    hasStored: (kind) => existsSync(join(store.location, kind)) && readdirSync(join(store.location, kind)).length > 0,
    audits: async () => Promise.all((await listManifests(store)).manifests.map(({ runId }) => auditRun(store, runId))),
  };
}

test("after kill -9 of command, keeper and server, the same command finishes the same run", async () => {
  const { home, run, plan, hasStored, audits } = site(300);
  const first = run("out");
  const [, runId] = await first.printed(/Run (\S+) on Temporal/);
  await until("training has a checkpoint", () => hasStored("checkpoints"));
  const { keepers, servers } = processesOf(home);
  for (const pid of [first.child.pid, ...keepers, ...servers]) process.kill(pid, "SIGKILL");
  expect((await first.done).status).toBeNull();

  expect(await run("out").done).toMatchObject({ status: 0 });
  expect(plan("out").runId).toBe(runId);
  const [{ passed, manifest }, ...others] = await audits();
  expect([passed, others]).toEqual([true, []]);
  const interrupted = manifest.stages.findIndex(({ attempts }) => attempts > 1);
  const finished = manifest.stages.slice(0, Math.max(0, interrupted)).map(({ name }) => name);
  expect(finished).not.toEqual([]);
  expect(
    manifest.stages.slice(interrupted).filter(({ name }) => finished.includes(name)),
    "done again",
  ).toEqual([]);
  expect(processesOf(home).servers).toEqual([]);
});

test("the same command on another snapshot, as after an upgrade, ends the run that it left open", async () => {
  const { home, run, audits } = site(300);
  const first = run("out");
  const [, runId] = await first.printed(/Run (\S+) on Temporal/);
  await first.printed(/training/);
  await first.stop("SIGKILL");
  appendFileSync(join(home, "case.json"), "\n");

  const { status, stderr } = await run("out").done;
  expect([status, stderr]).toEqual([0, expect.stringContaining(`The open run ${runId} is ended.`)]);
  const ended = (await audits()).map(({ passed, manifest }) => [manifest.status, manifest.runId === runId, passed]);
  expect(ended.toSorted()).toEqual([
    ["cancelled", true, true],
    ["completed", false, true],
  ]);
});

test("runs at once in one home, two of them the same command, all give audited plans", async () => {
  const { home, run, plan, audits } = site(20);
  const outcomes = await Promise.all([run("a").done, run("a").done, run("b", "2025-03-02").done]);
  expect(outcomes).toMatchObject([{ status: 0 }, { status: 0 }, { status: 0 }]);
  expect([plan("a").day, plan("b").day]).toEqual(["2025-03-01", "2025-03-02"]);
  const passed = (await audits()).map(({ runId, passed }) => [runId, passed]);
  expect(Object.fromEntries(passed)).toEqual({ [plan("a").runId]: true, [plan("b").runId]: true });
  expect(processesOf(home).servers).toEqual([]);
});

test("Ctrl-C in endless training ends the command and the server, and leaves a cancelled run that audits", async () => {
  const { home, run, audits } = site(1_000_000);
  const running = run("out");
  await running.printed(/training/);
  const { status, stderr } = await running.stop("SIGINT");
  expect(status).not.toBe(0);
  expect(stderr).toContain("Cancelled");
  expect(processesOf(home).servers).toEqual([]);
  expect(await audits()).toMatchObject([{ passed: true, manifest: { status: "cancelled" } }]);
});
