/**
 * All that may pass between a coordinator and an owner; docs/owners.md lists the same. A field that no schema here
 * names is dropped by its sender, and again by its recipient.
 */
import { z } from "zod";
import type { Coordinated, Reply, Request } from "../coordination/messages.ts";
import type { CostTotals, Round, Search } from "../plan/plan.ts";
import type { Share } from "../shares/shares.ts";
import type { Market, TieLine } from "../site/problem.ts";
import { stateSchema } from "../site/state.ts";

/** Makes the compiler ask, of each new field of a type, whether it may leave. */
type Fields<Type> = Record<keyof Type, z.ZodType>;

/** A week of quarter hours is 672. */
const MOST_STEPS = 20_000;

const id = z.string().max(100);
const cost = z.number().min(-1e15).max(1e15);
const bound = cost.or(z.literal(-Infinity));
/** A figure that is only shown, and may be infinite. */
const shown = z.custom<number>((value) => typeof value === "number").optional();
/** The hash under which an owner keeps, in its own store, what it knew after an earlier letter. */
const memory = z.string().regex(/^[0-9a-f]{64}$/);

const line = { from: id, to: id, maxKw: z.number().min(0), responds: z.boolean().optional() } satisfies Fields<TieLine>;
const totals = z.object({
  id,
  worstCaseCost: cost,
  expectedCost: cost,
  objective: cost,
  standAloneCost: cost.optional(),
} satisfies Fields<CostTotals>);

const round = z.object({
  phase: z.string().regex(/^[\w -]{1,40}$/),
  primalResidualKw: shown,
  dualResidualKw: shown,
  rho: shown,
  lowerBound: shown,
  upperBound: shown,
} satisfies Fields<Round>);

const search = z.object({
  coordination: z.enum(["admm", "central", "none"]),
  algorithm: z.enum(["fast", "textbook"]),
  status: z.enum(["converged", "roundLimit", "timeLimit"]),
  rounds: z.array(round),
} satisfies Fields<Search>);

const reply = z.object({
  owner: id,
  importKw: z.array(z.number()).optional(),
  price: z.array(cost).optional(),
  objective: cost.nullable().optional(),
  lowerBound: bound.optional(),
  search: search.pick({ status: true, rounds: true }).optional(),
} satisfies Fields<Reply>);

const outcome = z.object({
  tieLines: z.array(z.object({ ...line, kw: z.array(z.number()) })),
  candidate: z.int(),
  lowerBound: bound,
  withdrawn: z.array(id),
  search,
  askedGap: z.number().nullable(),
  secondsLeft: z.number().nullable(),
} satisfies Fields<Coordinated>);

const share = z.object({
  id,
  standAloneCost: cost.nullable(),
  groupCost: cost,
  contribution: cost.min(0),
  payment: cost,
  settledCost: cost,
} satisfies Fields<Share>);

/** The day names a folder, and the steps size every array. */
const dated = z.object({ horizon: z.object({ day: z.iso.date().nullable(), steps: z.int().min(1).max(MOST_STEPS) }) });
/** The market is common to all, and a request is made for its one owner, so both pass whole. */
const market = z.custom<Market>((value) => dated.safeParse(value).success, "its day or steps are not those of a case");
const request = z.custom<Request>((value) => z.object({ owner: id }).safeParse(value).success);

export const letterSchema = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("invite"),
    name: z.string(),
    market,
    ids: z.array(id),
    tieLines: z.array(z.object(line)),
    seed: z.number(),
    daily: z.object({ scheduleId: z.string(), trainUntilMs: z.number(), plannedMs: z.number().optional() }).optional(),
    /** `from` is the run of the earlier plan, and `state` what the coordinator was told of this owner's microgrids. */
    replan: z.object({ at: z.iso.datetime(), from: z.string().max(200).optional(), state: stateSchema }).optional(),
  }),
  z.object({ kind: z.literal("round"), memory, requests: z.array(request) }),
  z.object({ kind: z.literal("finish"), memory, ids: z.array(id), outcome }),
  z.object({
    kind: z.literal("agreed"),
    memories: z.array(memory),
    /** By the coordinator's clock. */
    agreedMs: z.number(),
    totals: z.array(totals),
    settlement: z.array(share),
    /** Who is linked to whom, since only they share their gains. */
    links: z.array(z.object({ from: id, to: id })),
    search,
    solveSeconds: z.number(),
    isDegraded: z.boolean(),
  }),
]);

export const answerSchemas = {
  invite: z.object({ memory }),
  round: z.object({ memory, replies: z.array(reply) }),
  finish: z.object({ memory, totals: z.array(totals) }),
  agreed: z.object({}),
};

/** In place of an answer. An error's message may quote loads, limits or paths, so only its kind leaves. */
export const faultSchema = z.object({ fault: z.enum(["input", "infeasible", "other"]) });

export type Letter = z.output<typeof letterSchema>;
export type LetterOf<Kind extends Letter["kind"]> = Extract<Letter, { kind: Kind }>;
export type AnswerTo<Kind extends Letter["kind"]> = z.output<(typeof answerSchemas)[Kind]>;
export type Fault = z.output<typeof faultSchema>["fault"];
