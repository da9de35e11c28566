import type { Outcome, OwnerMemory, Reply, Request } from "../core/coordination/index.ts";
import { range } from "../core/numbers.ts";
import type { MicrogridPlan } from "../core/plan/plan.ts";
import { type Problem, type Site, siteOf } from "../core/site/problem.ts";
import type { Pools } from "./pools.ts";

/** The microgrids whose data is at hand, solving side by side. Each keeps to one thread, where its model is warm. */
export class Microgrids {
  /** What each keeps between rounds, in the problem's order. */
  readonly memories: (OwnerMemory | null)[];
  private readonly sites: Site[];
  private readonly pool: Pools["solve"];
  private readonly signal: AbortSignal;

  constructor(pools: Pools, problem: Problem, signal: AbortSignal, memories: (OwnerMemory | null)[] = []) {
    this.sites = problem.microgrids.map((microgrid) => siteOf(problem, microgrid));
    this.memories = this.sites.map((_, index) => memories[index] ?? null);
    this.pool = pools.solve;
    this.signal = signal;
  }

  /** Starts the threads that the rounds will use. */
  async ready(): Promise<void> {
    const lanes = range(Math.min(this.sites.length, this.pool.size));
    await Promise.all(lanes.map((lane) => this.pool.run("ready", {}, { lane, signal: this.signal })));
  }

  /** Answers those of the requests that are for these microgrids. */
  answer(requests: readonly Request[]): Promise<Reply[]> {
    const replies = this.sites.flatMap((site, lane) => {
      const request = requests.find(({ owner }) => owner === site.microgrid.id);
      return request ? [this.answerOne(lane, request)] : [];
    });
    return Promise.all(replies);
  }

  finish(outcome: Outcome): Promise<MicrogridPlan[]> {
    const plans = this.sites.map((site, lane) => {
      const memory = this.memories[lane] as OwnerMemory;
      return this.pool.run("finishOwner", { site, memory, outcome }, { lane, signal: this.signal });
    });
    return Promise.all(plans);
  }

  private async answerOne(lane: number, request: Request): Promise<Reply> {
    const input = { site: this.sites[lane], request, memory: this.memories[lane] };
    const { reply, memory } = await this.pool.run("answer", input, { lane, signal: this.signal });
    this.memories[lane] = memory;
    return reply;
  }
}
