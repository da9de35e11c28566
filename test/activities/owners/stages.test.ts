/** An owner's worker and the coordinator's stages, joined by plain calls, with a hand on what the coordinator sends. */

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { createOwnerStages, createStages } from "../../../activities/index.ts";
import { closePools, createPools } from "../../../activities/runtime/pools.ts";
import { LETTER_VERSION } from "../../../core/owners/messages.ts";
import { answerTo, pack, unpack } from "../../../infra/keys/envelope.ts";
import { newKey } from "../../../infra/keys/key.ts";
import { Artifacts, folderStore } from "../../../infra/store/index.ts";
import { tempFolder } from "../../support/folders.ts";
import { givenCase, readJson, writeCase } from "../../workflows/cases.ts";

const pools = createPools(1);
afterAll(() => closePools(pools));
const [key, ownersKey] = [newKey(), newKey()];
const coordinatorKey = key.publicKey;
const [ours, theirs] = [
  { own: key, other: ownersKey.publicKey },
  { own: ownersKey, other: coordinatorKey },
];
const job = { signal: new AbortController().signal, report() {} };
const newArtifacts = () => new Artifacts(folderStore(tempFolder()));

/** Plans a group of which the first `apart` microgrids are one owner's. `letter` and `answer` may change what crosses. */
async function plan({ whole = givenCase(2), apart = 1, letter = (_) => {}, answer = (_) => {}, delivery }) {
  const home = tempFolder();
  const [log, sizes] = [[], []];
  const owner = createOwnerStages(
    { artifacts: newArtifacts(), pools, key: ownersKey },
    {
      caseFile: writeCase({ microgrids: whole.microgrids.slice(0, apart) }),
      outDir: join(home, "out"),
      taskQueue: "north",
      coordinatorKey,
      log: (_level, message) => log.push(message),
    },
  );
  async function carry({ envelope }) {
    const { content: sent } = await unpack(envelope, envelope, theirs);
    letter(sent);
    const answered = await owner.answerLetter(await pack(envelope, sent, ours), job);
    const { content: said } = await unpack(answered, answered, ours);
    answer(said);
    return delivery ?? { answer: await pack(answerTo(envelope), said, theirs) };
  }
  async function transport(_id, batch) {
    const deliveries = await Promise.all(batch.letters.map(carry));
    sizes.push(JSON.stringify(batch).length, JSON.stringify(deliveries).length);
    return deliveries;
  }
  const artifacts = newArtifacts();
  const stages = createStages({ artifacts, pools, transport, key });
  const microgrids = whole.microgrids.map((own, index) =>
    index < apart ? { id: own.id, taskQueue: "north", publicKey: ownersKey.publicKey } : own,
  );
  const inputs = await stages.snapshotCase({ casePath: writeCase({ ...whole, microgrids, coordinatorKey }) }, job);
  const { day } = await stages.readDay({ inputs, day: null }, job);
  const problem = await stages.buildProblem({ day, trained: [] }, job);
  const negotiation = await stages.inviteOwners(
    { runId: "run", day, seed: 1, ownerTimeoutSeconds: delivery ? 0.1 : 9 },
    job,
  );
  const settings = { coordination: "admm", algorithm: "fast", timeLimitSeconds: 0.01 };
  let step = await stages.startSolve({ runId: "run", day, problem, negotiation, settings }, job);
  while (!step.plan) step = await stages.runRounds(step, job);
  const undelivered = await stages.deliverPlan(step, job);
  return { group: await artifacts.getJson(step.plan), undelivered, home, log: log.join("\n"), sizes };
}

function pay(share, amount: number): void {
  Object.assign(share, { payment: share.payment + amount, settledCost: share.settledCost + amount });
}

test.each([
  ["its own costs", ({ totals }) => totals[0].worstCaseCost--, "misstates the costs of mg0"],
  ["its settlement", ({ settlement }) => settlement[0].settledCost++, "settlement of mg0 does not follow"],
  ["payments", ({ settlement }) => pay(settlement[0], 5), "payments do not cancel"],
  [
    "its fair share",
    ({ settlement }) => [pay(settlement[0], 5), pay(settlement[1], -5)],
    "settlement of mg0 does not follow",
  ],
  ["a plan without it", (said) => [said.totals.shift(), said.settlement.shift()], "fails verification"],
  ["rounds that it never had", (said) => said.memories.fill("0".repeat(64)), "is missing"],
])("an owner publishes nothing if the coordinator gives it a false account of %s", async (_, falsify, cause) => {
  const { undelivered, home, log } = await plan({ letter: (sent) => sent.kind === "agreed" && falsify(sent) });
  expect([undelivered, readdirSync(home), log]).toEqual([["north"], [], expect.stringContaining(cause)]);
});

test("nor if the flows on its lines are not those that it planned for", async () => {
  const letter = (sent) => sent.kind === "finish" && sent.outcome.tieLines[0].kw.fill(1);
  const { undelivered, home, log } = await plan({ letter });
  expect([undelivered, readdirSync(home), log]).toEqual([["north"], [], expect.stringContaining("its lines carry")]);
});

test("a day that would name a folder elsewhere is refused", async () => {
  const letter = (sent) => sent.kind === "invite" && Object.assign(sent.market.horizon, { day: "../outside" });
  const { group, home } = await plan({ letter });
  expect([group.microgrids.map(({ id }) => id), readdirSync(home)]).toEqual([["mg1"], []]);
});

test("whatever else a letter holds is ignored, and the day and schedules are the owner's own", async () => {
  const elsewhere = join(tempFolder(), "elsewhere");
  const letter = (sent) => sent.kind === "agreed" && Object.assign(sent, { day: "../outside", outDir: elsewhere });
  // Among four, it shares the gain with one to which it has no line.
  const { home } = await plan({ whole: givenCase(4), letter });
  expect([readdirSync(home), existsSync(elsewhere)]).toEqual([["out"], false]);
  const own = readJson(home, "out/undated/latest/plan.json");
  expect(own.day).toBeNull();
});

test.each([
  ["answers for another microgrid too", ({ replies }) => replies?.push({ ...replies[0], owner: "mg1" })],
  ["answers for another in place of its own", ({ replies }) => replies && Object.assign(replies[0], { owner: "mg1" })],
  ["asks for more than its lines carry", ({ replies }) => replies?.[0].importKw?.fill(1e9)],
  ["asks for no number", ({ replies }) => replies?.[0].importKw?.fill(Number.NaN)],
  ["leaves out a step", ({ replies }) => replies?.[0].importKw?.pop()],
  ["states another's costs", ({ totals }) => totals?.push({ ...totals[0], id: "mg1" })],
])("an owner that %s drops out, and the others have their plan", async (_, answer) => {
  const { group } = await plan({ whole: givenCase(3), answer });
  expect(group.microgrids.map(({ id, remote }) => [id, remote])).toEqual([
    ["mg1", undefined],
    ["mg2", undefined],
  ]);
  expect(group.degraded).toContain("mg0: Its owner's answer does not fit what was asked.");
});

test.each([
  [LETTER_VERSION + 1, "Upgrade Leeway with the coordinator."],
  [LETTER_VERSION - 1, "Upgrade Leeway with the owner."],
])("an owner of another version drops out, and the plan says who must upgrade (%#)", async (version, advice) => {
  const delivery = { answer: { refused: "version", version } };
  expect((await plan({ delivery })).group.degraded).toContainEqual(expect.stringContaining(advice));
});

test("an owner of many microgrids gets them in several letters, and one plan of them all", async () => {
  const ring = givenCase(24, 96, 2);
  const microgrids = ring.microgrids.map(({ id, load, grid }) => ({ id, load: { electric: load.electric }, grid }));
  const counts = [];
  const letter = (sent) => sent.kind === "agreed" && counts.push(sent.memories.length);
  const { group, home, sizes } = await plan({ whole: { ...ring, microgrids, stepMinutes: 15 }, apart: 24, letter });
  const own = readJson(home, "out/undated/latest/plan.json");
  expect([counts, own.microgrids.filter(({ schedule }) => schedule).length]).toEqual([[2], 24]);
  expect([own.tieLines, own.objective]).toEqual([JSON.parse(JSON.stringify(group.tieLines)), group.objective]);
  expect(Math.max(...sizes)).toBeLessThan(256_000);
});
