import type { Coordinated, OwnerMemory, Reply, Request } from "../../core/coordination/index.ts";
import { InfeasibleError } from "../../core/errors.ts";
import { range } from "../../core/numbers.ts";
import type { MicrogridPlan } from "../../core/plan/plan.ts";
import type { ArtifactRef } from "../../infra/store/index.ts";
import type { Resources } from "../runtime/stage.ts";
import { type DayProblem, placed } from "./warnings.ts";

/** The microgrids of a stored problem, in its order, and what each keeps between rounds. */
export interface AtHand {
  problem: ArtifactRef;
  ids: string[];
  memories: (OwnerMemory | null)[];
}

/**
 * The microgrids whose data is at hand, solving side by side. Each keeps to one thread, where its model is warm. A
 * thread is sent the problem once, when it asks for it, and then a round's work for all its microgrids in one batch.
 */
export class Microgrids {
  readonly memories: AtHand["memories"];
  private readonly resources: Resources;
  private readonly atHand: AtHand;
  private readonly signal: AbortSignal;
  private loaded?: Promise<DayProblem>;

  constructor(resources: Resources, atHand: AtHand, signal: AbortSignal) {
    this.memories = atHand.ids.map((_, index) => atHand.memories[index] ?? null);
    this.resources = resources;
    this.atHand = atHand;
    this.signal = signal;
  }

  /** Starts the threads that the rounds will use. The coordinator's own work needs the first. */
  async ready(): Promise<void> {
    const { solve } = this.resources.pools;
    const lanes = range(Math.max(1, Math.min(this.atHand.ids.length, solve.size)));
    await Promise.all(lanes.map((lane) => solve.run("ready", {}, this.on(lane))));
  }

  /** Answers those of the requests that are for these microgrids, in their order. */
  async answer(requests: readonly Request[]): Promise<Reply[]> {
    const byOwner = new Map(requests.map((request) => [request.owner, request]));
    const answers = await this.inBatches([...byOwner.keys()], (places, lane) => {
      const batch = places.map((place) => {
        const request = byOwner.get(this.atHand.ids[place]) as Request;
        return { place, request, memory: this.memories[place] };
      });
      return this.resources.pools.solve.run("answer", { problem: this.atHand.problem.sha256, batch }, this.on(lane));
    });
    for (const { place, result } of answers) this.memories[place] = result.memory;
    return answers.map(({ result }) => result.reply);
  }

  async finish(outcome: Coordinated, ids = this.atHand.ids): Promise<MicrogridPlan[]> {
    const plans = await this.inBatches(ids, (places, lane) => {
      const batch = places.map((place) => ({ place, memory: this.memories[place] as OwnerMemory }));
      const input = { problem: this.atHand.problem.sha256, batch, outcome };
      return this.resources.pools.solve.run("finishOwners", input, this.on(lane));
    });
    return plans.map(({ result }) => result);
  }

  problem(): Promise<DayProblem> {
    this.loaded ??= this.resources.artifacts.getJson<DayProblem>(this.atHand.problem);
    return this.loaded;
  }

  /** The error, pointing at the case where it is one of infeasibility. */
  async placed(error: unknown): Promise<unknown> {
    return error instanceof InfeasibleError ? placed(error, await this.problem()) : error;
  }

  /** Runs `work` once for each thread, on the places in the problem of that thread's share of `ids`. */
  private async inBatches<Result>(ids: string[], work: (places: number[], lane: number) => Promise<Result[]>) {
    const { size } = this.resources.pools.solve;
    const placeOf = new Map(this.atHand.ids.map((id, place) => [id, place]));
    const wanted = ids.flatMap((id) => placeOf.get(id) ?? []);
    const results = new Map<number, Result>();
    const batches = range(size).map(async (lane) => {
      const places = wanted.filter((place) => place % size === lane);
      if (places.length === 0) return;
      for (const [index, result] of (await work(places, lane)).entries()) results.set(places[index], result);
    });
    await Promise.all(batches);
    return wanted.map((place) => ({ place, result: results.get(place) as Result }));
  }

  private on(lane: number) {
    return { lane, signal: this.signal, host: () => this.problem() };
  }
}
