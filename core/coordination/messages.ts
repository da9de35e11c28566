import type { Round, Search } from "../plan/plan.ts";
import type { Horizon } from "../series/horizon.ts";
import type { SolveSettings, TieLine } from "../site/problem.ts";

/** All that the coordinator knows of a group. */
export interface Network {
  owners: string[];
  lines: TieLine[];
  horizon: Horizon;
  /** A typical price per kWh, from the common prices; it sets the first ρ. */
  priceScale: number;
}

/** The terms of one round of ADMM for one owner, a value for each step. */
export interface Terms {
  /** The agreed net import. */
  importKw: number[];
  /** The multiplier: a price per kWh of import, on top of the exchange price. */
  price: number[];
  /** The penalty is ρ/2 · (import − agreed)² an hour. */
  rho: number[];
}

/** What an owner would import on some terms, and what a kWh more is worth to it there, on top of the exchange price. */
export type Proposal = Pick<Terms, "importKw" | "price">;

export type AdmmPhase = "relaxed" | "whole" | "closing";

export type Task =
  /** Plan for standing alone. With `trading`, also propose an import at the exchange price. */
  | { kind: "open"; trading: boolean }
  /** Propose an import. Binaries are relaxed, or else as last chosen, but chosen afresh in the steps to `rethink`. */
  | ({ kind: "propose"; phase: AdmmPhase; rethink: number[] } & Terms)
  /** The least that the objective plus the price of imports can be; by `branch` and bound, more slowly and tightly. */
  | { kind: "bound"; price: number[]; branch: boolean }
  /** Plan for exactly this import, and keep the plan under the number `candidate`. */
  | { kind: "settle"; importKw: number[]; candidate: number };

export interface Request {
  owner: string;
  task: Task;
  /** `timeLimitSeconds` is this request's part of the time that is left. */
  settings: Omit<SolveSettings, "coordination">;
}

/** Flows, their prices and cost totals only. */
export interface Reply extends Partial<Proposal> {
  owner: string;
  /** Of the plan that was asked for; null where there is none. */
  objective?: number | null;
  lowerBound?: number;
  /** From an owner that was solved on its own. */
  search?: { status: Search["status"]; rounds: Round[] };
}

export type { Coordinated } from "../plan/assemble.ts";
