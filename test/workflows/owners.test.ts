import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { openCase, resolveDay, resolveOwner } from "../../activities/case/index.ts";
import { payloadsOn } from "../../bench/support/history.ts";
import { keyIn } from "../../bench/support/owners.ts";
import { InputError, planDay } from "../../index.ts";
import { unpack } from "../../infra/keys/envelope.ts";
import { folderStore, type Store } from "../../infra/store/index.ts";
import { codeBlocks, page } from "../docs/markdown.ts";
import { leeway, startLeeway, startTemporal, tempFolder, until } from "../support/index.ts";
import { givenCase, readJson, writeCase } from "./cases.ts";

const { env, client } = await startTemporal();
vi.stubEnv("TEMPORAL_ADDRESS", env.TEMPORAL_ADDRESS);

const coordinator = await keyIn(tempFolder());
const coordinatorKey = coordinator.publicKey;
vi.stubEnv("LEEWAY_KEY_FILE", coordinator.env.LEEWAY_KEY_FILE);

const whole = givenCase(3);
const [first, second] = await Promise.all([0, 1].map(startOwner));

async function startOwner(index: number) {
  const cwd = tempFolder();
  const microgrid = whole.microgrids[index];
  const args = [
    "worker",
    "--task-queue",
    `owner-${index}`,
    "--case",
    writeCase({ coordinatorKey, microgrids: [microgrid] }, cwd),
  ];
  const { key, env: keyed } = await keyIn(cwd);
  const worker = startLeeway([...args, "--out", "out"], { cwd, env: { ...env, ...keyed } });
  await worker.printed(/ready/);
  const { load, wind } = microgrid;
  const secrets = [...load.electric, ...load.heat, ...wind.forecast, ...wind.lower, ...wind.upper];
  return { cwd, key, worker, microgrid, secrets, store: folderStore(join(cwd, ".leeway/store")) };
}

/** The shared case, in which the microgrids at these places are only an id, a task queue and a key. */
function sharedCase(...apart: number[]): string {
  const microgrids = whole.microgrids.map((microgrid, index) =>
    apart.includes(index)
      ? { id: microgrid.id, taskQueue: `owner-${index}`, publicKey: [first, second][index].key.publicKey }
      : microgrid,
  );
  return writeCase({ ...whole, coordinatorKey, microgrids });
}

async function textOf(store: Store): Promise<string> {
  return (await Promise.all((await store.list("")).map((key) => store.get(key)))).join("\n");
}

/** All that has crossed the server. The letters are here as text too, as their recipients read them. */
async function crossed() {
  const texts = [];
  for await (const { payloads } of payloadsOn(client)) texts.push(...payloads.map(String));
  const envelopes = texts.filter((text) => text.startsWith('{"version"')).map((text) => JSON.parse(text));
  const sealOf = ({ taskQueue, answers }) => {
    const { key } = taskQueue === "owner-0" ? first : second;
    return answers ? { own: coordinator.key, other: key.publicKey } : { own: key, other: coordinatorKey };
  };
  const letters = await Promise.all(envelopes.map(async (one) => (await unpack(one, one, sealOf(one))).content));
  return { letters, history: [...texts, JSON.stringify(letters)].join("\n") };
}

function leaked(secrets: number[], text: string): number[] {
  const numbers = new Set(text.match(/\d+\.\d+/g).map(Number));
  return secrets.filter((secret) => numbers.has(secret));
}

test("owners apart reach the plan of a single process, and keep their series to themselves", async () => {
  const store = folderStore(tempFolder());
  const plan = await planDay(sharedCase(0, 1), { store });
  const together = await planDay(writeCase(whole), { store: folderStore(tempFolder()), engine: "inline" });
  expect(plan.objective).toBe(together.objective);
  expect(plan.tieLines).toEqual(together.tieLines);
  expect(plan.microgrids.map(({ remote }) => remote)).toEqual([true, true, undefined]);

  const { letters, history } = await crossed();
  for (const [index, owner, other] of [
    [0, first, second],
    [1, second, first],
  ]) {
    const own = readJson(owner.cwd, "out/undated/latest/plan.json");
    expect(own.microgrids[index]).toEqual(together.microgrids[index]);
    expect(own.microgrids.filter(({ remote }) => remote)).toHaveLength(2);
    expect(existsSync(join(owner.cwd, "out/undated/1/schedule.csv"))).toBe(true);
    expect(leaked(owner.secrets, await textOf(owner.store))).toEqual(owner.secrets);
    expect(leaked(owner.secrets, [history, await textOf(store), await textOf(other.store)].join("\n"))).toEqual([]);
  }
  expect(leaked(whole.microgrids[2].load.electric, history)).toEqual([]);

  // A new field would have to be added to docs/owners.md, which lists what crosses.
  const fields = letters.flatMap(({ replies = [], totals = [] }) => [...replies, ...totals].flatMap(Object.keys));
  expect(new Set(fields)).toEqual(
    new Set([
      "owner",
      "importKw",
      "price",
      "objective",
      "lowerBound",
      "id",
      "worstCaseCost",
      "expectedCost",
      "standAloneCost",
    ]),
  );
});

test("an owner's error stays in its own log, and the others go on", async () => {
  const store = folderStore(tempFolder());
  writeCase(
    { coordinatorKey, microgrids: [{ ...first.microgrid, load: { ...first.microgrid.load, heat: 701.2 } }] },
    first.cwd,
  );
  const plan = await planDay(sharedCase(0), { store });
  expect(plan.degraded).toContain("mg0: It has no feasible plan. The owner's log says why.");
  expect(plan.microgrids.map(({ id }) => id)).toEqual(["mg1", "mg2"]);
  await first.worker.printed(/701\.2 kW/);
  expect((await crossed()).history).not.toMatch(/701\.2 kW|heat load/);
});

test("an owner that falls silent in mid-negotiation has its lines set to zero", async () => {
  const notes: string[] = [];
  const options = { store: folderStore(tempFolder()), ownerTimeoutSeconds: 8, onNote: (line) => notes.push(line) };
  const planning = planDay(sharedCase(1), options);
  const [, runId] = await until("the run starts", () => notes.join().match(/Run (\S+) on/));
  const secondRound = client.workflow.getHandle(`${runId}/letters/2/owner-1/0`);
  await until("rounds are under way", () => secondRound.describe().catch(() => null));
  await second.worker.stop("SIGKILL");
  const { degraded, tieLines } = await planning;
  expect(degraded).toEqual(["mg1 did not answer in time, so its lines are set to zero."]);
  expect(tieLines.map(({ from, to, kw }) => [from, to, kw.every((flow) => flow === 0)]).slice(0, 2)).toEqual([
    ["mg0", "mg1", true],
    ["mg1", "mg2", true],
  ]);
});

test("the manual's two cases fit together", async () => {
  const [group, farm] = await Promise.all(
    codeBlocks(page("docs/owners.md"), "yaml").map((text) => openCase("case.yaml", async () => Buffer.from(text))),
  );
  const { market, microgrids } = await resolveDay(group, "2026-03-02");
  expect((await resolveOwner(farm, microgrids[0].id, market.horizon)).microgrid.load.electric).toHaveLength(24);
});

test.each([{ engine: "inline" }, { coordination: "central" }])("owners apart rule out %o", async (options) => {
  await expect(planDay(sharedCase(0), { store: folderStore(tempFolder()), ...options })).rejects.toThrow(InputError);
});

test("without keys, nothing is checked, planned, scheduled or answered", async () => {
  const group = writeCase({ ...whole, microgrids: [{ id: "mg0", taskQueue: "q" }, ...whole.microgrids.slice(1)] });
  const own = writeCase({ microgrids: [whole.microgrids[0]] });
  for (const [args, cause] of [
    [["check", group], "publicKey: is missing"],
    [["run", group, "--out", "out"], "publicKey: is missing"],
    [["schedule", "add", group, "--out", "out"], "publicKey: is missing"],
    [["worker", "--task-queue", "q", "--case", own], "coordinatorKey is missing"],
  ]) {
    expect(await leeway(args, { env })).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
  }
});
