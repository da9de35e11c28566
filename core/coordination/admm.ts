import { clamp, filled, mean, range, total } from "../numbers.ts";
import type { Terms } from "./messages.ts";
import { type Link, nearestFlows, netImports } from "./network.ts";

/** Over-relaxation (Boyd et al., section 3.4.3). */
const RELAXATION = 1.3;
/** ρ changes by `ADAPT` where one residual is `IMBALANCE` times the other, and stays within `RANGE` of its start. */
const ADAPT = 1.5;
const IMBALANCE = 5;
const RANGE = 30;
/** Residuals below this share of their scales count as none. */
const QUIET = 1e-4;
const AGREED = 1e-9;
const STALL = 3e-3;
/** The first ρ, in typical prices per typical import. No owner counts as more than `SIZE_RANGE` times smaller than usual. */
const FIRST_RHO = 0.7;
const SIZE_RANGE = 10;
const CLOSE_ON_REFUSAL = 4;

/** The state of ADMM in one step. */
export interface StepAgreement {
  flowsKw: number[];
  /** By owner: the net import that the flows give, its multiplier and its penalty. */
  importKw: number[];
  prices: number[];
  rho: number[];
  /** By owner: what it last asked for beyond its agreed import. */
  missKw: number[];
  /** Whether the owners still miss while the flows stand still, as when their binaries do not fit together. */
  stalled: boolean;
}

export interface Agreement {
  steps: StepAgreement[];
  /** Each owner's typical import, and a typical price. They make ρ and the residuals free of size and currency. */
  scalesKw: number[];
  priceScale: number;
}

export interface Residuals {
  /** Root mean square of what owners ask for beyond their agreed imports. */
  primalKw: number;
  /** Root mean square of the change in the agreed imports. */
  dualKw: number;
  /** The larger of the two, as a share of its scale. */
  relative: number;
  /** Whether every owner accepts its agreed import exactly. */
  agreed: boolean;
}

/** `proposals` go by owner, then by step. */
export function startAgreement(links: readonly Link[], proposals: readonly number[][], priceScale: number): Agreement {
  const typicalKw = rootMeanSquare(proposals.flat()) || mean(links.map(({ maxKw }) => maxKw));
  const scalesKw = proposals.map((proposal) => Math.max(rootMeanSquare(proposal), typicalKw / SIZE_RANGE));
  const none = filled(proposals.length, 0);
  const rho = scalesKw.map((kw) => (FIRST_RHO * priceScale) / kw);
  const step = { flowsKw: filled(links.length, 0), importKw: none, prices: none, rho, missKw: none, stalled: false };
  return { steps: filled(proposals[0].length, step), scalesKw, priceScale };
}

export function termsFor({ steps }: Agreement, owner: number): Terms {
  return {
    importKw: steps.map(({ importKw }) => importKw[owner]),
    price: steps.map(({ prices }) => prices[owner]),
    rho: steps.map(({ rho }) => rho[owner]),
  };
}

/**
 * One round. The agreed flows become those nearest to proposal + price / ρ, and each price moves by ρ times what its
 * owner still asks for. Then ρ adapts, step by step, to balance the residuals. When `closing` it grows instead, most
 * for owners that still miss, until the piecewise-linear penalty makes everyone accept the flows exactly.
 */
export function agree(
  before: Agreement,
  links: readonly Link[],
  proposals: readonly number[][],
  closing: boolean,
): { agreement: Agreement; residuals: Residuals } {
  const { scalesKw, priceScale } = before;
  const owners = range(proposals.length);
  const relaxation = closing ? 1 : RELAXATION;
  const updates = before.steps.map((old, step) => {
    const wantedKw = owners.map(
      (owner) =>
        relaxation * proposals[owner][step] +
        (1 - relaxation) * old.importKw[owner] +
        old.prices[owner] / old.rho[owner],
    );
    const flowsKw = nearestFlows(links, wantedKw, old.rho, old.flowsKw);
    const importKw = netImports(owners.length, links, flowsKw);
    const missKw = owners.map((owner) => proposals[owner][step] - importKw[owner]);
    const changeKw = owners.map((owner) => importKw[owner] - old.importKw[owner]);
    const primal = rootMeanSquare(owners.map((owner) => missKw[owner] / scalesKw[owner]));
    const dual = rootMeanSquare(owners.map((owner) => (changeKw[owner] * old.rho[owner]) / priceScale));
    const refuses = owners.map(
      (owner) => Math.abs(proposals[owner][step] - old.importKw[owner]) > AGREED * scalesKw[owner],
    );
    const agreed = !refuses.includes(true);
    const rho = old.rho.map((value, owner) => {
      const usual = priceScale / scalesKw[owner];
      if (closing) return agreed ? value : Math.min(value * (refuses[owner] ? CLOSE_ON_REFUSAL : ADAPT), usual * 1e7);
      return clamp(value * adaptation(primal, dual), usual / RANGE, usual * RANGE);
    });
    const prices = owners.map((owner) => old.rho[owner] * (wantedKw[owner] - importKw[owner]));
    const stalled = primal > STALL && primal > 2 * dual;
    const next = closing && agreed ? { ...old, missKw, stalled } : { flowsKw, importKw, prices, rho, missKw, stalled };
    return { next, changeKw, relative: Math.max(primal, dual), agreed };
  });
  return {
    agreement: { ...before, steps: updates.map(({ next }) => next) },
    residuals: {
      primalKw: rootMeanSquare(updates.flatMap(({ next }) => next.missKw)),
      dualKw: rootMeanSquare(updates.flatMap(({ changeKw }) => changeKw)),
      relative: rootMeanSquare(updates.map(({ relative }) => relative)),
      agreed: updates.every(({ agreed }) => agreed),
    },
  };
}

function adaptation(primal: number, dual: number): number {
  if (Math.max(primal, dual) < QUIET) return 1;
  if (primal > IMBALANCE * dual) return ADAPT;
  return dual > IMBALANCE * primal ? 1 / ADAPT : 1;
}

function rootMeanSquare(values: readonly number[]): number {
  return Math.sqrt(total(values.map((value) => value * value)) / values.length);
}
