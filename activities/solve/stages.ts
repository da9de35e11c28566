import { type CaseDay, isRemote, type RemoteMicrogrid } from "../../core/case/index.ts";
import type { Prospect } from "../../core/control/guide.ts";
import type { Agreed, Coordination, Heard, Parties } from "../../core/coordination/index.ts";
import { negotiate } from "../../core/coordination/negotiate.ts";
import { networkOf } from "../../core/coordination/network.ts";
import { startCoordination, withdrawOwner } from "../../core/coordination/state.ts";
import { FinalError, InputError } from "../../core/errors.ts";
import type { Round } from "../../core/plan/plan.ts";
import type { Problem } from "../../core/site/problem.ts";
import type { ArtifactRef } from "../../infra/store/index.ts";
import { AGREEMENT_FORMAT_VERSION } from "../../migrations/agreement.ts";
import type { SolveActivities, SolveStart, SolveStep } from "../../workflows/stages/solve.ts";
import type { Job, Resources, Stages } from "../runtime/stage.ts";
import { type AtHand, Microgrids } from "./microgrids.ts";
import { faultsOf, type Negotiation, OwnersApart } from "./negotiation.ts";
import { withWarnings } from "./warnings.ts";

/**
 * A round takes less time than Temporal takes to hand it over, so one activity runs up to this many, for about this
 * long. The state that it then saves grows with the group, and so does the time between two savings.
 */
const SLICE = { rounds: 25, ms: 1000, msPerMicrogrid: 50 };
/** A longer pause between two activities is an outage. */
const HANDOVER_MS = 2000;

/** A solve between two activities. */
interface Solve extends Pick<SolveStart, "runId" | "problem" | "hasDeadline"> {
  /** Moved on by each outage that does not count as solving. */
  startedMs: number;
  savedMs: number;
  /** Whether the controller has left nothing to negotiate. */
  isDecided: boolean;
  apart: RemoteMicrogrid[];
  negotiation?: Negotiation;
  coordination: Coordination;
  memories: AtHand["memories"];
}

/** A solve that has ended. */
export interface Agreement {
  formatVersion: typeof AGREEMENT_FORMAT_VERSION;
  plan: ArtifactRef;
  negotiation?: Negotiation;
  agreedMs: number;
}

export function solveStages(resources: Resources): Stages<SolveActivities> {
  const { artifacts } = resources;

  /** The run's id is among the inputs, so a run that is carried on reuses its rounds, and a new one solves afresh. */
  async function step(inputs: object, work: () => Promise<Solve | Agreement>): Promise<SolveStep> {
    const ref = await artifacts.once("solve", inputs, async () => {
      const reached = await work();
      if (!("plan" in reached)) return artifacts.putJson("rounds", { ...reached, savedMs: Date.now() });
      return reached.negotiation ? artifacts.putJson("agreement", reached) : reached.plan;
    });
    // The key says what was reached, which spares parsing a large state.
    if (ref.key.includes("/rounds/")) return { state: ref };
    if (ref.key.includes("/plan/")) return { plan: ref };
    const { plan } = await artifacts.getJson<Agreement>(ref);
    return { plan, agreement: ref };
  }

  return {
    startSolve: (start, job) => step(start, () => startSolve(resources, start, job)),
    runRounds: ({ state }, job) =>
      step({ state }, async () => runRounds(resources, resumed(await artifacts.getJson<Solve>(state)), job)),
  };
}

async function startSolve(resources: Resources, start: SolveStart, { signal }: Job): Promise<Solve> {
  const { runId, problem, settings, hasDeadline } = start;
  const { tieLines, microgrids } = await resources.artifacts.getJson<CaseDay>(start.day);
  // A replan covers only the rest of the day.
  const { market, decided } = await resources.artifacts.getJson<Problem>(problem);
  const apart = microgrids.filter(isRemote);
  if (settings.coordination === "central" && apart.length > 0) {
    throw new InputError(`--coordination central needs the data of ${apart[0].id}, which its owner keeps.`);
  }
  const negotiation = start.negotiation && (await resources.artifacts.getJson<Negotiation>(start.negotiation));
  const ids = microgrids.map(({ id }) => id);
  const absent = negotiation?.absent.flatMap((owner) => owner.ids) ?? [];
  const coordination = absent.reduce(withdrawOwner, startCoordination(networkOf(market, ids, tieLines), settings));
  const solve = {
    runId,
    problem,
    hasDeadline,
    isDecided: decided !== undefined && apart.length === 0,
    apart,
    negotiation,
    coordination,
    memories: [],
  };
  await new Microgrids(resources, atHandIn(solve), signal).ready();
  return { ...solve, startedMs: Date.now(), savedMs: Date.now() };
}

/** Runs rounds until the plan is agreed or the slice is used up. */
async function runRounds(resources: Resources, solve: Solve, job: Job): Promise<Solve | Agreement> {
  const own = new Microgrids(resources, atHandIn(solve), job.signal);
  const { settings } = solve.coordination;
  try {
    if (settings.coordination === "central" || solve.isDecided) {
      job.report({ task: "solving", detail: "all microgrids as one model" });
      const input = { problem: await own.problem(), settings };
      const solved = await resources.pools.solve.run("solveCentral", input, { lane: 0, signal: job.signal });
      return await conclude(resources, solve, own, solved, job);
    }
    const { state, agreed } = await negotiate(solve.coordination, partiesOf(resources, solve, own, job));
    if (agreed) return await conclude(resources, solve, own, agreed, job);
    return { ...solve, coordination: state, memories: own.memories };
  } catch (error) {
    throw await own.placed(error);
  }
}

/** The microgrids at hand and the owners apart work side by side. The coordinator's own sums run on a thread too. */
function partiesOf(resources: Resources, solve: Solve, own: Microgrids, job: Job): Parties {
  const { network } = solve.coordination;
  const apart = solve.negotiation && new OwnersApart(resources, solve.negotiation, network, job);
  const untilMs = Date.now() + SLICE.ms + SLICE.msPerMicrogrid * network.owners.length;
  let rounds = 0;
  return {
    answer: (requests) => together(own.answer(requests), apart?.answer(requests)),
    finish(outcome) {
      if (outcome.withdrawn.length === network.owners.length) {
        const lines = ["No owner answered in time, so there is nothing to plan.", ...faultsOf(solve.negotiation)];
        throw new FinalError(lines.join("\n"));
      }
      return together<Agreed["microgrids"][number]>(own.finish(outcome), apart?.finish(outcome));
    },
    advance(state, replies) {
      const input = { state, replies, elapsedSeconds: secondsSince(solve) };
      return resources.pools.solve.run("advance", input, { lane: 0, signal: job.signal });
    },
    shouldPause(state) {
      job.report({ task: "solving", detail: describeRounds(state.rounds) });
      return rounds++ >= SLICE.rounds || (rounds > 1 && Date.now() >= untilMs);
    },
  };
}

async function together<Said>(own: Promise<Said[]>, apart?: Promise<Heard<Said>>): Promise<Heard<Said>> {
  const [said, others] = await Promise.all([own, apart]);
  return { said: [...said, ...(others?.said ?? [])], absent: others?.absent ?? [] };
}

async function conclude(
  { artifacts, pools }: Resources,
  solve: Solve,
  own: Microgrids,
  agreed: Agreed,
  job: Job,
): Promise<Agreement> {
  const { runId, negotiation, hasDeadline } = solve;
  const problem = await own.problem();
  const parts = { runId, name: problem.name, market: problem.market, ...agreed, solveSeconds: secondsSince(solve) };
  const prospect = problem.prospect && (await artifacts.getJson<Prospect>(problem.prospect));
  const plan = await pools.solve.run("assemblePlan", { ...parts, prospect }, { lane: 0, signal: job.signal });
  const isCutShort = hasDeadline && agreed.outcome.search.status === "timeLimit";
  const late = isCutShort ? ["Time ran out, so this is the best verified plan that had been found."] : [];
  const warned = withWarnings(plan, problem, [...faultsOf(negotiation), ...late]);
  return {
    formatVersion: AGREEMENT_FORMAT_VERSION,
    plan: await artifacts.putJson("plan", warned),
    negotiation,
    agreedMs: Date.now(),
  };
}

function atHandIn({ problem, apart, coordination, memories }: Omit<Solve, "startedMs" | "savedMs">): AtHand {
  const remote = new Set(apart.map(({ id }) => id));
  return { problem, memories, ids: coordination.network.owners.filter((id) => !remote.has(id)) };
}

/** An outage does not use up the time limit. A deadline is on the clock, though. */
function resumed(solve: Solve): Solve {
  const pausedMs = Date.now() - solve.savedMs;
  return pausedMs > HANDOVER_MS && !solve.hasDeadline ? { ...solve, startedMs: solve.startedMs + pausedMs } : solve;
}

function secondsSince({ startedMs }: Solve): number {
  return Math.max(0, Date.now() - startedMs) / 1000;
}

function describeRounds(rounds: Round[]): string {
  const mismatchKw = rounds.findLast((round) => round.primalResidualKw !== undefined)?.primalResidualKw;
  return `round ${rounds.length + 1}${mismatchKw === undefined ? "" : `, flows differ by ${mismatchKw.toFixed(1)} kW`}`;
}
