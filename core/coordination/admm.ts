import { clamp, filled, mean, range, total } from "../numbers.ts";
import type { AdmmPhase, Proposal, Terms } from "./messages.ts";
import { hopsTo, type Link, nearestFlows, netImports } from "./network.ts";

/** Over-relaxation (Boyd et al., section 3.4.3). */
const RELAXATION = 1.2;
/** The first ρ, in typical prices per typical import. No owner counts as more than `SIZE_RANGE` times smaller than usual. */
const FIRST_RHO = 0.7;
const SIZE_RANGE = 10;
/** ρ moves by this power of its ratio to an owner's stiffness, by at most `MOST` a round and `RANGE` in all. */
const ADAPT = { POWER: 0.3, MOST: 1.5, RANGE: 1000 };
/** Changes below these shares of a typical price and import say nothing of that stiffness. */
const NOISE = { price: 1e-5, kw: 1e-4 };
/** While closing, each refusal makes an owner's wish count this many times as much, up to a limit. */
const REFUSAL = { FACTOR: 8, MOST: 1e14 };
/** What a kWh pays for each line that it crosses, in typical prices. It only breaks ties, and nobody is billed. */
const TOLL = 4e-3;
const AGREED = 1e-9;
/** Where binaries do not fit together the price runs away, so a jump by this share of a typical one puts them in doubt. */
const PRICE_JUMP = 0.05;
/** Owners that choose binaries at the same time all make the same change, so they choose in this many turns. */
export const TURNS = 4;

/** The state of ADMM in one step. */
export interface StepAgreement {
  flowsKw: number[];
  /** By owner: the net import that the flows give, its multiplier and its penalty. */
  importKw: number[];
  prices: number[];
  rho: number[];
  /** By owner: what it last asked for, and its marginal price there. */
  askedKw: number[];
  marginals: number[];
  /** For how many more rounds the owners are to choose this step's binaries again. */
  doubtRounds: number;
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
  /** How far the owners' imports or marginal prices are from the agreed ones, as a share of typical ones. */
  relative: number;
  /** Whether every owner accepts its agreed import exactly. */
  agreed: boolean;
}

export function startAgreement(links: readonly Link[], proposals: readonly Proposal[], priceScale: number): Agreement {
  const importsKw = proposals.map(({ importKw }) => importKw);
  const typicalKw = rootMeanSquare(importsKw.flat()) || mean(links.map(({ maxKw }) => maxKw));
  const scalesKw = importsKw.map((kw) => Math.max(rootMeanSquare(kw), typicalKw / SIZE_RANGE));
  const none = filled(proposals.length, 0);
  const rho = scalesKw.map((kw) => (FIRST_RHO * priceScale) / kw);
  const unmoved = { importKw: none, prices: none, askedKw: none, marginals: none };
  const step = { ...unmoved, flowsKw: filled(links.length, 0), rho, doubtRounds: 0 };
  return { steps: filled(importsKw[0].length, step), scalesKw, priceScale };
}

/** `firmness` may give a step another penalty than its own, in typical prices per typical import. */
export function termsFor(agreement: Agreement, owner: number, firmness: (step: number) => number = () => 0): Terms {
  const { steps, scalesKw, priceScale } = agreement;
  return {
    importKw: steps.map(({ importKw }) => importKw[owner]),
    price: steps.map(({ prices }) => prices[owner]),
    rho: steps.map(({ rho }, step) => (firmness(step) * priceScale) / scalesKw[owner] || rho[owner]),
  };
}

/**
 * One round, in Douglas and Rachford's form. The agreed flows become those nearest to import + price / ρ, taken partly
 * from the last agreement and partly from the proposal, and each price is ρ times what its owner is then denied.
 */
export function agree(
  before: Agreement,
  links: readonly Link[],
  proposals: readonly Proposal[],
  phase: AdmmPhase,
): { agreement: Agreement; residuals: Residuals } {
  const { scalesKw, priceScale } = before;
  const owners = range(proposals.length);
  const isClosing = phase === "closing";
  // The lower bound is taken at the relaxed prices, which a toll would spoil.
  const toll = phase === "relaxed" ? 0 : TOLL * priceScale;
  const kwApart = (one: number[], other: number[]) => owners.map((at) => Math.abs(one[at] - other[at]) / scalesKw[at]);
  const priceApart = (one: number[], other: number[]) => owners.map((at) => Math.abs(one[at] - other[at]) / priceScale);
  const updates = before.steps.map((old, step) => {
    const askedKw = proposals.map(({ importKw }) => importKw[step]);
    const marginals = proposals.map(({ price }) => price[step]);
    const refuses = kwApart(askedKw, old.importKw).map((share) => share > AGREED);
    const agreed = !refuses.includes(true);
    const [moved, repriced] = [kwApart(askedKw, old.askedKw), priceApart(marginals, old.marginals)];
    const rho = owners.map((owner) => {
      const usual = priceScale / scalesKw[owner];
      const own = old.rho[owner] / usual;
      if (!isClosing) return usual * adapted(own, moved[owner], repriced[owner]);
      return usual * Math.min(refuses[owner] ? own * REFUSAL.FACTOR : own, REFUSAL.MOST);
    });
    const [toExporter, toImporter] = [-1, 1].map((way) => hopsTo(links, old.importKw, way));
    const wishes = rho.map((weight, owner) => {
      const agreedKw = old.importKw[owner] + old.prices[owner] / weight;
      const proposedKw = askedKw[owner] + (isClosing ? old.prices : marginals)[owner] / weight;
      const wantedKw = isClosing ? proposedKw : agreedKw + (RELAXATION / 2) * (proposedKw - agreedKw);
      // Both ends share the toll of the first line. Each pays for the further ones to its nearest partner.
      return {
        wantedKw,
        weight,
        importToll: toll * (toExporter[owner] - 0.5),
        exportToll: toll * (toImporter[owner] - 0.5),
      };
    });
    const flowsKw = isClosing && agreed ? old.flowsKw : nearestFlows(links, wishes, old.flowsKw);
    const importKw = netImports(owners.length, links, flowsKw);
    const prices = isClosing
      ? old.prices
      : wishes.map(({ weight, wantedKw }, at) => weight * (wantedKw - importKw[at]));
    const inDoubt = phase === "whole" && Math.max(...priceApart(prices, old.prices)) > PRICE_JUMP;
    const doubtRounds = inDoubt && old.doubtRounds <= 1 ? TURNS : Math.max(0, old.doubtRounds - 1);
    return {
      next: { flowsKw, importKw, prices, rho, askedKw, marginals, doubtRounds },
      missKw: owners.map((owner) => askedKw[owner] - importKw[owner]),
      changeKw: owners.map((owner) => importKw[owner] - old.importKw[owner]),
      relative: Math.max(...[kwApart(askedKw, importKw), priceApart(marginals, prices)].map(rootMeanSquare)),
      agreed,
    };
  });
  return {
    agreement: { ...before, steps: updates.map(({ next }) => next) },
    residuals: {
      primalKw: rootMeanSquare(updates.flatMap(({ missKw }) => missKw)),
      dualKw: rootMeanSquare(updates.flatMap(({ changeKw }) => changeKw)),
      relative: rootMeanSquare(updates.map(({ relative }) => relative)),
      agreed: updates.every(({ agreed }) => agreed),
    },
  };
}

/**
 * ADMM is quickest where ρ is an owner's stiffness: how far its marginal price moved for how far its import did. So a
 * bare load soon gets exactly what it asks for, and whoever can vary at one price takes up the rest.
 */
function adapted(rho: number, moved: number, repriced: number): number {
  const stiffness = (repriced + NOISE.price) / (moved + NOISE.kw);
  const factor = clamp((stiffness / rho) ** ADAPT.POWER, 1 / ADAPT.MOST, ADAPT.MOST);
  return clamp(rho * factor, 1 / ADAPT.RANGE, ADAPT.RANGE);
}

function rootMeanSquare(values: readonly number[]): number {
  return Math.sqrt(total(values.map((value) => value * value)) / values.length);
}
