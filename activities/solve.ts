import { type CaseDay, isRemote, type RemoteMicrogrid } from "../core/case/index.ts";
import * as coordinator from "../core/coordination/index.ts";
import { FinalError, InputError } from "../core/errors.ts";
import type { Plan, Round } from "../core/plan/plan.ts";
import type { Absence, Answer, Ask, Heard, SolveActivities, SolveStart, SolveStep } from "../workflows/stages/solve.ts";
import { Microgrids } from "./microgrids.ts";
import { type DayProblem, placed, withRemarks } from "./remarks.ts";
import type { Job, Resources, Stages } from "./stage.ts";

/** A round takes less time than Temporal takes to hand it over, so one activity runs up to this many, for about this long. */
const SLICE = { rounds: 25, ms: 1000 };
/** A longer pause between two activities is an outage. */
const HANDOVER_MS = 2000;

/** A solve between two activities. */
interface Solve extends Pick<SolveStart, "runId" | "problem" | "hasDeadline"> {
  /** Moved on by each outage that does not count as solving. */
  startedMs: number;
  savedMs: number;
  apart: RemoteMicrogrid[];
  coordination: coordinator.Coordination;
  memories: Microgrids["memories"];
  /** Why owners that did answer dropped out. */
  faults: string[];
}

export function solveStages(resources: Resources): Stages<SolveActivities> {
  const { artifacts } = resources;

  /** The run's id is among the inputs, so a run that is carried on reuses its rounds, and a new one solves afresh. */
  async function step(inputs: object, work: () => Promise<Solve | Plan>): Promise<SolveStep> {
    const ref = await artifacts.once("solve", inputs, async () => {
      const reached = await work();
      if (!("coordination" in reached)) return artifacts.putJson("plan", reached);
      return artifacts.putJson("rounds", { ...reached, savedMs: Date.now() });
    });
    const reached = await artifacts.getJson<Solve | Plan>(ref);
    return "coordination" in reached ? { state: ref, asks: asksOf(reached) } : { plan: ref };
  }

  return {
    startSolve: (start: SolveStart, job: Job) => step(start, () => startSolve(resources, start, job)),
    runRounds: (heard: Heard, job: Job) => step(heard, () => runRounds(resources, heard, job)),
  };
}

async function startSolve({ artifacts, pools }: Resources, start: SolveStart, { signal }: Job): Promise<Solve> {
  const { runId, settings, hasDeadline } = start;
  const { market, tieLines, microgrids } = await artifacts.getJson<CaseDay>(start.day);
  const apart = microgrids.filter(isRemote);
  if (settings.coordination === "central" && apart.length > 0) {
    throw new InputError(`--coordination central needs the data of ${apart[0].id}, which its owner keeps.`);
  }
  await new Microgrids(pools, await artifacts.getJson<DayProblem>(start.problem), signal).ready();
  const network = coordinator.networkOf(
    market,
    microgrids.map(({ id }) => id),
    tieLines,
  );
  const coordination = coordinator.startCoordination(network, settings);
  const solve = { runId, problem: start.problem, hasDeadline, apart, coordination, memories: [], faults: [] };
  return without(start.absent, { ...solve, startedMs: Date.now(), savedMs: Date.now() });
}

async function runRounds({ artifacts, pools }: Resources, heard: Heard, job: Job): Promise<Solve | Plan> {
  const solve = without(heard.absent, resumed(await artifacts.getJson<Solve>(heard.state)));
  const problem = await artifacts.getJson<DayProblem>(solve.problem);
  const { settings } = solve.coordination;
  try {
    if (settings.coordination !== "central") {
      // A withdrawal starts the negotiation again, so the others' answers are to a question that no longer stands.
      const answers = heard.absent.length > 0 ? [] : heard.answers;
      return await negotiate(solve, problem, new Microgrids(pools, problem, job.signal, solve.memories), answers, job);
    }
    job.report({ task: "solving", detail: "all microgrids as one model" });
    const solved = await pools.solve.run("solveCentral", { problem, settings }, { lane: 0, signal: job.signal });
    return assemble(solve, problem, solved);
  } catch (error) {
    throw placed(error, problem);
  }
}

/** Runs rounds until the plan is agreed, the slice is used up, or owners apart must be asked. */
async function negotiate(from: Solve, problem: DayProblem, own: Microgrids, heard: Answer[], job: Job) {
  const untilMs = Date.now() + SLICE.ms;
  let solve = { ...from, memories: own.memories };
  let answers = heard;
  for (let round = 0; round < SLICE.rounds && Date.now() < untilMs; round++) {
    if (answers.length === 0 && asksOf(solve).length > 0) break;
    const requests = coordinator.pendingRequests(solve.coordination);
    job.report({ task: "solving", detail: describeRounds(solve.coordination.rounds) });
    if (requests.length === 0) {
      const outcome = coordinator.outcome(solve.coordination);
      const apart = answers.flatMap(({ totals }) => totals).map((totals) => ({ ...totals, remote: true as const }));
      return assemble(solve, problem, { outcome, microgrids: [...(await own.finish(outcome)), ...apart] });
    }
    const replies = [...(await own.answer(requests)), ...answers.flatMap((answer) => answer.replies)];
    const inOrder = requests.flatMap(({ owner }) => replies.filter((reply) => reply.owner === owner));
    solve = { ...solve, coordination: coordinator.advance(solve.coordination, inOrder, secondsSince(solve)) };
    answers = [];
  }
  return solve;
}

function asksOf({ apart, coordination }: Solve): Ask[] {
  const present = apart.filter(({ id }) => !coordination.withdrawn.includes(id));
  if (present.length === 0) return [];
  const pending = coordinator.pendingRequests(coordination);
  return [...new Set(present.map(({ taskQueue }) => taskQueue))].flatMap((taskQueue): Ask[] => {
    const isOwn = (id: string) => present.some((entry) => entry.id === id && entry.taskQueue === taskQueue);
    if (pending.length === 0) return [{ taskQueue, outcome: outcomeFor(isOwn, coordinator.outcome(coordination)) }];
    const requests = pending.filter(({ owner }) => isOwn(owner));
    return requests.length > 0 ? [{ taskQueue, requests }] : [];
  });
}

function outcomeFor(isOwn: (id: string) => boolean, outcome: coordinator.Outcome): coordinator.Outcome {
  const tieLines = outcome.tieLines.filter(({ from, to }) => isOwn(from) || isOwn(to));
  const standAlone = outcome.standAlone.filter(({ id }) => isOwn(id));
  return { ...outcome, tieLines, standAlone, search: { ...outcome.search, rounds: [] } };
}

function without(absent: Absence[], solve: Solve): Solve {
  let { coordination, faults } = solve;
  for (const { taskQueue, fault } of absent) {
    const ids = solve.apart.filter((entry) => entry.taskQueue === taskQueue).map(({ id }) => id);
    for (const id of ids) coordination = coordinator.withdrawOwner(coordination, id);
    if (fault) faults = [...faults, `${ids.join(", ")}: ${fault}`];
  }
  if (coordination.withdrawn.length === coordination.network.owners.length) {
    throw new FinalError(["No owner answered in time, so there is nothing to plan.", ...faults].join("\n"));
  }
  return { ...solve, coordination, faults };
}

function assemble(
  solve: Solve,
  problem: DayProblem,
  solved: Pick<coordinator.PlanParts, "outcome" | "microgrids">,
): Plan {
  const { owners } = solve.coordination.network;
  const microgrids = solved.microgrids.toSorted((one, other) => owners.indexOf(one.id) - owners.indexOf(other.id));
  const { name, market } = problem;
  const { outcome } = solved;
  const plan = coordinator.assemblePlan({
    runId: solve.runId,
    name,
    market,
    outcome,
    microgrids,
    solveSeconds: secondsSince(solve),
  });
  const isCutShort = solve.hasDeadline && outcome.search.status === "timeLimit";
  const late = isCutShort ? ["Time ran out, so this is the best verified plan that had been found."] : [];
  return withRemarks(plan, problem, [...solve.faults, ...late]);
}

/** An outage does not use up the time limit. A deadline is on the clock, though, and owners apart work in the pauses. */
function resumed(solve: Solve): Solve {
  const pausedMs = Date.now() - solve.savedMs;
  const isOutage = pausedMs > HANDOVER_MS && !solve.hasDeadline && solve.apart.length === 0;
  return isOutage ? { ...solve, startedMs: solve.startedMs + pausedMs } : solve;
}

function secondsSince({ startedMs }: Solve): number {
  return Math.max(0, Date.now() - startedMs) / 1000;
}

function describeRounds(rounds: Round[]): string {
  const mismatchKw = rounds.findLast((round) => round.primalResidualKw !== undefined)?.primalResidualKw;
  return `round ${rounds.length + 1}${mismatchKw === undefined ? "" : `, flows differ by ${mismatchKw.toFixed(1)} kW`}`;
}
