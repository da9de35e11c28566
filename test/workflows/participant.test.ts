/** A coordinator and two owners with keys, and a third member of their namespace that tries all that it can. */

import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inflateRawSync } from "node:zlib";
import { afterAll, expect, test, vi } from "vitest";
import { allowReruns } from "../../activities/runs/authorisation.ts";
import { listManifests, type Manifest } from "../../activities/runs/manifest.ts";
import { createPools } from "../../activities/runtime/pools.ts";
import { auditRun } from "../../app/audit.ts";
import { signedTotals } from "../../app/audit-owners.ts";
import { createWorker } from "../../app/engines/worker.ts";
import { addSchedule, backfill } from "../../app/schedules.ts";
import { payloadsOn } from "../../bench/support/history.ts";
import { LETTER_VERSION } from "../../core/owners/messages.ts";
import { planDay } from "../../index.ts";
import { answerTo, pack, unpack } from "../../infra/keys/envelope.ts";
import { newKey } from "../../infra/keys/key.ts";
import { Artifacts, folderStore } from "../../infra/store/index.ts";
import { VERSION_MEMO } from "../../workflows/names.ts";
import { startTemporal, tempFolder, until } from "../support/index.ts";
import { participantOn } from "../support/participant.ts";
import { PRICES, readJson, writeCase } from "./cases.ts";

// The SDK logs each call of an activity that a worker lacks.
vi.spyOn(process.stderr, "write").mockReturnValue(true);

const DAY = "2025-03-12";
const temporal = await startTemporal();
const { client, namespace } = temporal;
const participant = participantOn(client);
const [coordinator, north, south, stranger] = ["leeway", "north", "south", "stranger"].map((taskQueue) => {
  const home = tempFolder();
  return { taskQueue, home, outDir: join(home, "plans"), key: newKey(), store: folderStore(join(home, "store")) };
});
const coordinatorKey = coordinator.key.publicKey;

/** The lines are full in every step, which takes few rounds to find. */
const whole = {
  prices: PRICES,
  microgrids: [120, 20, 150].map((electric, index) => ({
    id: `mg${index}`,
    load: { electric },
    grid: { maxKw: 500 },
    wind: { forecast: 80, lower: 70, upper: 90, budgetHours: 0 },
  })),
  tieLines: ["mg0", "mg2"].map((to) => ({ from: "mg1", to, maxKw: 10 })),
};
const apart = [north, south].map(({ taskQueue, key }, index) => ({
  id: `mg${index}`,
  taskQueue,
  publicKey: key.publicKey,
}));
const schedule = {
  scheduleId: "group",
  casePath: writeCase({ ...whole, coordinatorKey, microgrids: [...apart, whole.microgrids[2]] }),
  outDir: coordinator.outDir,
  timezone: "UTC",
  at: "10:00",
  deadlineMinutes: 60,
  seed: 1,
  ownerTimeoutSeconds: 90,
  settings: { coordination: "admm", algorithm: "fast" },
};

const shared = { client, namespace, connection: await temporal.workerConnection(), pools: createPools(1), log() {} };
const running = [];
afterAll(() => Promise.all(running.map((stop) => stop())));

async function startWorker({ taskQueue, key, store, outDir }, microgrid?) {
  const owner = microgrid && { caseFile: writeCase({ microgrids: [microgrid] }), outDir, coordinatorKey };
  const worker = await createWorker({ ...shared, taskQueue, key, store, owner });
  const working = worker.run();
  running.push(() => [worker.shutdown(), working][1]);
}

function runs(count: number) {
  return until(`${count} runs have completed`, async () => {
    const done = (await listManifests(coordinator.store)).manifests.filter(({ status }) => status === "completed");
    return done.length >= count && done;
  });
}

/** Each party's revisions, and what its latest one holds. */
function published() {
  return [coordinator, north, south].map(({ outDir }) => [
    readdirSync(outDir, { recursive: true }).sort(),
    readFileSync(join(outDir, DAY, "latest/plan.json"), "utf8"),
  ]);
}

/** All that anyone in the namespace can see of what was posted. */
async function envelopes() {
  const found = [];
  for await (const { payloads } of payloadsOn(client)) {
    found.push(...payloads.filter((bytes) => String(bytes).startsWith('{"version"')).map((bytes) => JSON.parse(bytes)));
  }
  return found.filter(({ body }) => body);
}

await addSchedule(client, schedule, coordinator.store);
await client.schedule.getHandle("group").pause();
await Promise.all([startWorker(coordinator), startWorker(south, whole.microgrids[1])]);
let first: Manifest;

test("it cannot answer for an owner, whose letters it takes first, and all get the plan of a single process", async () => {
  await backfill(client, schedule, DAY, DAY);
  const content = { memory: "0".repeat(64) };
  const posing = { own: { ...stranger.key, publicKey: north.key.publicKey }, other: coordinatorKey };
  const answers = [
    async (letter) => ({ ...letter, ...answerTo(letter) }),
    (letter) => pack(answerTo(letter), content, posing),
    // Another owner's key is no better.
    (letter) => pack(answerTo(letter), { fault: "infeasible" }, { own: south.key, other: coordinatorKey }),
    async (letter) => letter,
    async () => ({ refused: "version", version: LETTER_VERSION + 1 }),
    async () => "x".repeat(300_000),
    () => Promise.reject({ name: "TimeoutFailure", message: "It is late." }),
  ];
  for (const answer of answers) await participant.intercept("north", answer);
  await startWorker(north, whole.microgrids[0]);

  [first] = await runs(1);
  const together = await planDay(writeCase(whole), { day: DAY, store: folderStore(tempFolder()), engine: "inline" });
  const plans = [north, south, coordinator].map(({ outDir }) => readJson(outDir, DAY, "latest/plan.json"));
  expect(plans.map(({ objective, degraded }) => [objective, degraded])).toEqual(
    Array(3).fill([together.objective, undefined]),
  );
  expect(plans.map(({ microgrids }, index) => microgrids[index].schedule)).toEqual(
    together.microgrids.map(({ schedule }) => JSON.parse(JSON.stringify(schedule))),
  );
  expect(together.tieLines[0].kw[0]).toBeCloseTo(10);
  expect(plans.flatMap(({ warnings }) => warnings).join()).not.toContain("namespace");
});

test("it can read no round, with or without another owner's key", async () => {
  const letters = (await envelopes()).filter(({ taskQueue, round }) => taskQueue === "north" && round > 0);
  expect(letters.length).toBeGreaterThan(8);
  const opensWith = (own, other) => (letter) => unpack(letter, letter, { own, other }).then(({ content }) => !!content);
  const asked = letters.filter(({ answers }) => !answers);
  expect(await Promise.all(asked.map(opensWith(north.key, coordinatorKey)))).not.toContain(false);
  const readers = [
    opensWith({ ...south.key, publicKey: north.key.publicKey }, coordinatorKey),
    opensWith({ ...south.key, publicKey: coordinatorKey }, north.key.publicKey),
  ];
  for (const opens of readers) expect(await Promise.all(letters.map(opens))).not.toContain(true);
  for (const { body } of letters) expect(() => JSON.parse(inflateRawSync(Buffer.from(body, "base64")))).toThrow();
  for await (const { payloads } of payloadsOn(client)) expect(payloads.join()).not.toMatch(/importKw|objective|"buy"/);
});

test("it cannot have a worker open a file or write to a folder of its choosing", async () => {
  const [casePath, outDir] = [join(stranger.home, "private.json"), join(stranger.home, "written")];
  writeFileSync(casePath, JSON.stringify(whole));
  const refused = { failure: expect.stringMatching(/may not use that path|only what its operator asked for/) };
  expect(await participant.call("leeway", "snapshotCase", { casePath })).toEqual(refused);
  expect(await participant.call("leeway", "publishPlan", { plan: first.result.plan, outDir })).toEqual(refused);
  // An owner's worker has no stage that takes a path.
  for (const stage of ["snapshotCase", "publishPlan"]) {
    const input = { casePath, outDir };
    expect(await participant.call("north", stage, input)).toEqual({
      failure: expect.stringMatching(/not registered/),
    });
  }
  expect(existsSync(outDir)).toBe(false);
  expect((await coordinator.store.list("artifacts/input/")).length).toBe(1);
});

test("it cannot replace anyone's latest plan by letters of its own, or by making the coordinator plan again", async () => {
  const before = published();
  const address = { runId: "mine", taskQueue: "north", round: 0 };
  const seal = { own: { ...stranger.key, publicKey: coordinatorKey }, other: north.key.publicKey };
  const answered = await participant.call("north", "answerLetter", await pack(address, { kind: "invite" }, seal));
  expect(answered.result.refused).toBe("seal");
  const { request, result } = first;
  const notAsked = expect.stringContaining("only what its operator asked for");
  // Under the very id and request of the real run, which has closed.
  const asReal = { workflowId: request.runId, args: [request] };
  const publication = { plan: result.plan, ...request.daily };
  expect(await participant.call("leeway", "publishPlan", publication, asReal)).toEqual({ failure: notAsked });
  expect(await participant.call("leeway", "deliverPlan", result, asReal)).toEqual({ failure: notAsked });
  const changes = [
    [{}, "has its plan"],
    [{ runId: request.runId }, "has ended"],
    [{ day: "2099-01-01" }, "is not due yet"],
    [{ day: "2025-03-13", settings: { coordination: "none", algorithm: "fast" } }, "No command and no schedule"],
    [{ daily: undefined, inputs: result.inputs }, "No command and no schedule"],
  ];
  for (const [index, [change, cause]] of changes.entries()) {
    const { runId = `mine-${index}` } = change;
    const run = client.workflow.execute("plan", {
      workflowId: runId,
      taskQueue: "leeway",
      memo: VERSION_MEMO,
      args: [{ ...request, runId, ...change }],
    });
    expect(await run.catch((error) => error.cause.cause.message)).toContain(cause);
  }
  expect(published()).toEqual(before);
});

test("its operator can plan the day again, and a copy of an old letter does not bring the old plan back", async () => {
  const old = (await envelopes()).filter(({ taskQueue, answers }) => taskQueue === "north" && !answers);
  const [agreed] = old.toSorted((one, other) => other.round - one.round);
  await allowReruns(coordinator.store, "group", [DAY]);
  await backfill(client, schedule, DAY, DAY);
  const [second] = await runs(2);
  const before = published();
  expect(before.map(([, plan]) => JSON.parse(plan).runId)).toEqual(Array(3).fill(second.runId));
  const { result } = await participant.call("north", "answerLetter", agreed);
  const opened = await unpack(answerTo(agreed), result, { own: coordinator.key, other: north.key.publicKey });
  expect([opened.content, published()]).toEqual([{ fault: "other" }, before]);
});

test("the audit needs no key to see that the totals are those that the owners signed", async () => {
  const { checks } = await auditRun(coordinator.store, first.runId);
  expect(checks.map(({ name, status }) => `${name} ${status}`)).toEqual(
    ["hashes", "replay", "plan", "signatures"].map((name) => `${name} passed`),
  );
  const artifacts = new Artifacts(coordinator.store);
  const plan = await artifacts.getJson(first.result.plan);
  plan.microgrids[1].expectedCost += 1;
  const { faults } = await signedTotals(artifacts, first.result.agreement, await artifacts.putJson("plan", plan));
  expect(faults).toEqual(["The plan's totals for mg1 do not bear its owner's signature."]);
});
