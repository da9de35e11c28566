import { clamp, filled, mean, range, total } from "../numbers.ts";
import type { Terms } from "./messages.ts";
import { type Link, nearestFlows, netImports } from "./network.ts";

/** The state of ADMM. Arrays go by step first. */
export interface Agreement {
  flowsKw: number[][];
  /** The multiplier of each owner's net import. */
  prices: number[][];
  rho: number[];
  /** A typical import and price, which make residuals comparable across sizes and currencies. */
  scaleKw: number;
  priceScale: number;
}

export interface Residuals {
  /** Root mean square of what owners ask for beyond the agreed import. */
  primalKw: number;
  /** Root mean square of the change in the agreed imports. */
  dualKw: number;
  /** The larger of the two as a share of its scale. */
  relative: number;
  largestKw: number;
}

const env = (name: string, value: number): number => Number(process.env[name] ?? value);

/** `proposals` go by owner first, as in the other functions here. */
export function startAgreement(links: readonly Link[], proposals: readonly number[][], priceScale: number): Agreement {
  const steps = range(proposals[0].length);
  const scaleKw = rootMeanSquare(proposals.flat()) || mean(links.map(({ maxKw }) => maxKw));
  return {
    flowsKw: steps.map(() => filled(links.length, 0)),
    prices: steps.map(() => filled(proposals.length, 0)),
    rho: steps.map(() => (env("R0", 1) * priceScale) / scaleKw),
    scaleKw,
    priceScale,
  };
}

export function termsFor(agreement: Agreement, links: readonly Link[], owner: number): Terms {
  const { flowsKw, prices, rho } = agreement;
  return {
    importKw: flowsKw.map((flows) => netImports(prices[0].length, links, flows)[owner]),
    price: prices.map((byOwner) => byOwner[owner]),
    rho,
  };
}

/**
 * One round: the agreed flows become those nearest to proposal + price / ρ, and each price moves by ρ times what its
 * owner still asks for. ρ then adapts in each step to balance the residuals, or grows where `closing`.
 */
export function agree(
  agreement: Agreement,
  links: readonly Link[],
  proposals: readonly number[][],
  closing: boolean,
): { agreement: Agreement; residuals: Residuals } {
  const { scaleKw, priceScale } = agreement;
  const owners = proposals.length;
  const steps = agreement.rho.map((rho, step) => {
    const before = netImports(owners, links, agreement.flowsKw[step]);
    const alpha = closing ? 1 : env("AL", 1.5);
    const asked = proposals.map((proposal) => proposal[step]);
    const wanted = asked.map(
      (kw, owner) => alpha * kw + (1 - alpha) * before[owner] + agreement.prices[step][owner] / rho,
    );
    const flows = nearestFlows(links, wanted, filled(owners, 1), agreement.flowsKw[step]);
    const agreed = netImports(owners, links, flows);
    const misses = asked.map((kw, owner) => kw - agreed[owner]);
    const primalKw = rootMeanSquare(misses);
    const dualKw = rootMeanSquare(agreed.map((kw, owner) => kw - before[owner]));
    const [primal, dual] = [primalKw / scaleKw, (dualKw * rho) / priceScale];
    const usual = priceScale / scaleKw;
    const mu = env("MU", 5),
      tau = env("TAU", 1.5);
    const factor = closing
      ? primal > 1e-9
        ? env("CG", 2)
        : 1
      : Math.max(primal, dual) < 1e-4
        ? 1
        : primal > mu * dual
          ? tau
          : dual > mu * primal
            ? 1 / tau
            : 1;
    return {
      flows,
      prices: wanted.map((kw, owner) => rho * (kw - agreed[owner])),
      rho: clamp(rho * factor, usual / env("RL", 30), usual * (closing ? 1e6 : env("RH", 30))),
      primalKw,
      dualKw,
      relative: Math.max(primal, dual),
      largestKw: Math.max(...misses.map(Math.abs)),
    };
  });
  return {
    agreement: {
      ...agreement,
      flowsKw: steps.map(({ flows }) => flows),
      prices: steps.map(({ prices }) => prices),
      rho: steps.map(({ rho }) => rho),
    },
    residuals: {
      primalKw: rootMeanSquare(steps.map(({ primalKw }) => primalKw)),
      dualKw: rootMeanSquare(steps.map(({ dualKw }) => dualKw)),
      relative: rootMeanSquare(steps.map(({ relative }) => relative)),
      largestKw: Math.max(...steps.map(({ largestKw }) => largestKw)),
    },
  };
}

function rootMeanSquare(values: readonly number[]): number {
  return Math.sqrt(total(values.map((value) => value * value)) / values.length);
}
