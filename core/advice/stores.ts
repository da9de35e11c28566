/** When to fill and empty each store. Its actions hold every step in which it moves, so their levels join up. */

import { total } from "../numbers.ts";
import type { StoreLimits } from "../site/devices/device.ts";
import type { SiteDevice } from "../site/devices/index.ts";
import { carrierName, clockAt, type Day, type Deed, kilowatts, nameOf, perKwh, rounded, until, when } from "./day.ts";
import { costOf, type Instead, troubleIn, untroubled, without } from "./instead.ts";

/** Turns in a row that each move less than this share of a store's capacity are told as one. */
const SMALL_SHARE = 0.08;
/** Less is the solver's rounding. */
const LEAST_KW = 1e-3;

/** Steps in which a store moves one way, with what it holds before and after. A pause splits nothing. */
interface Turn {
  steps: number[];
  isCharge: boolean;
  fromKwh: number;
  toKwh: number;
  /** With the store idle. */
  otherwise: Instead[];
  /** Where nothing would go wrong otherwise: what a kWh costs or is worth in each step, and in the mean. */
  prices: number[];
  price: number;
}

export function storeDeeds(day: Day, store: SiteDevice, content: StoreLimits): Deed[] {
  const { kw } = store.own(day.planned);
  const turns = turnsOf(day, store, content);
  const isSmall = (turn?: Turn) => turn && movedKwh(turn) < SMALL_SHARE * content.capacityKwh;
  const groups: Turn[][] = [];
  for (const [at, turn] of turns.entries()) {
    if (!isSmall(turn) || !isSmall(turns[at - 1])) groups.push([]);
    groups[groups.length - 1].push(turn);
  }
  return groups.flatMap((group, at): Deed[] => {
    const [turn, steps] = [group[0], group.flatMap((one) => one.steps)];
    const most = kilowatts(Math.max(...steps.map((step) => Math.abs(kw[step]))));
    const levels = group.flatMap(({ fromKwh, toKwh }) => [fromKwh, toKwh]);
    const [low, high] = [Math.min(...levels), Math.max(...levels)].map(rounded);
    if (low === high) return [];
    if (group.length > 1) {
      const text = `Keep ${nameOf(store)} between ${low} and ${high} kWh, at up to ${most} either way, ${until(day, steps)}`;
      return [{ steps, text, reason: whyKept(day, store, group) }];
    }
    const [from, to] = [turn.fromKwh, turn.toKwh].map(rounded);
    const left = groups[at - 1]?.at(-1)?.toKwh ?? content.initialKwh;
    const leaked = content.lossPerHour > 0 && rounded(left) !== from ? " (after standing losses)" : "";
    const text = `${turn.isCharge ? "Charge" : "Discharge"} ${nameOf(store)} from ${from}${leaked} to ${to} kWh at up to ${most}, ${when(day, steps)}`;
    return [
      { steps, text, reason: (turn.isCharge ? whyCharge : whyDischarge)(day, store, turns, turns.indexOf(turn)) },
    ];
  });
}

function turnsOf(day: Day, store: SiteDevice, { initialKwh }: StoreLimits): Turn[] {
  const { kw, kwh } = store.own(day.planned);
  const { stepHours } = day.plant;
  const moving = day.plant.steps.filter((step) => Math.abs(kw[step]) > LEAST_KW);
  const turns: number[][] = [];
  for (const [at, step] of moving.entries()) {
    if (at === 0 || kw[step] > 0 !== kw[moving[at - 1]] > 0) turns.push([]);
    turns[turns.length - 1].push(step);
  }
  return turns.map((steps) => {
    const otherwise = without(day, store, steps);
    const priced = untroubled(otherwise);
    return {
      ...{ steps, otherwise, isCharge: kw[steps[0]] < 0 },
      fromKwh: kwh[steps[0] - 1] ?? initialKwh,
      toKwh: kwh[steps[steps.length - 1]],
      prices: priced.map(({ step, cost }) => cost / kw[step] / stepHours),
      price: costOf(priced) / total(priced.map(({ step }) => kw[step] * stepHours)),
    };
  });
}

function movedKwh({ fromKwh, toKwh }: Turn): number {
  return Math.abs(toKwh - fromKwh);
}

/** Whether one turn is worth more than another cost, after losses and wear. */
function pays({ content }: SiteDevice, charge?: Turn, discharge?: Turn): boolean {
  if (!content || !charge?.isCharge || !discharge) return false;
  const { chargeEfficiency, dischargeEfficiency, wearPrice, lossPerHour } = content;
  const kept = chargeEfficiency * dischargeEfficiency * (1 - lossPerHour);
  return (discharge.price - wearPrice) * kept > charge.price;
}

function whyKept(day: Day, store: SiteDevice, turns: readonly Turn[]): string {
  const otherwise = turns.flatMap((turn) => turn.otherwise);
  const trouble = troubleIn(day, otherwise);
  if (trouble) return trouble;
  const [costs, worths] = [true, false].map((way) => turns.flatMap((one) => (one.isCharge === way ? one.prices : [])));
  return `${carrierName(store.flows[0].of)} costs ${perKwh(day, costs)} as it charges, and is worth ${perKwh(day, worths, false)} as it discharges`;
}

function whyCharge(day: Day, store: SiteDevice, turns: readonly Turn[], at: number): string {
  const { otherwise, prices } = turns[at];
  const trouble = troubleIn(day, otherwise);
  const name = carrierName(store.flows[0].of);
  const clauses = [
    trouble,
    prices.length > 0 &&
      `${name} costs ${perKwh(day, prices)} ${trouble ? "at other times" : "then"}${purposeOf(day, store, turns, at)}`,
  ];
  return clauses.filter(Boolean).join("; ");
}

/** The largest use that repays a charge or cannot do without it, before the store is next empty. */
function purposeOf(day: Day, store: SiteDevice, turns: readonly Turn[], at: number): string {
  const { horizon } = day.plant.market;
  const { kwh } = store.own(day.planned);
  const charge = turns[at];
  const last = charge.steps[charge.steps.length - 1];
  const emptied = turns.findIndex(({ toKwh }, later) => later > at && toKwh < (store.content?.minKwh ?? 0) + LEAST_KW);
  const uses = turns.slice(at + 1, emptied < 0 ? undefined : emptied + 1).filter(({ isCharge }) => !isCharge);
  for (const use of uses.sort((one, other) => movedKwh(other) - movedKwh(one))) {
    const needed = use.otherwise.find(({ trouble }) => trouble);
    const why = needed?.trouble?.kind === "peak" ? "to keep purchases within their limit" : "to balance the site";
    const part = movedKwh(use) < movedKwh(charge) / 2 ? `${rounded(movedKwh(use))} kWh of it ` : "";
    if (needed) return `, and ${part}is needed from ${clockAt(horizon, needed.step)} ${why}`;
    if (pays(store, charge, use))
      return `, and ${part}is worth ${perKwh(day, use.prices, false)} from ${clockAt(horizon, use.steps[0])}${atLimit(use)}`;
  }
  const until = turns[emptied]?.steps[0] ?? Infinity;
  const target = store.targets?.find(
    ({ step, sign, kwh: least }) => sign < 0 && step >= last && step < until && kwh[step] < least + 0.5,
  );
  if (target) return `, and the case asks for ${rounded(target.kwh)} kWh at ${clockAt(horizon, target.step + 1)}`;
  const worth = day.worth[store.id]?.[last];
  const valued = worth === undefined ? "" : `a stored kWh is valued at ${perKwh(day, [worth], false)}`;
  if (at === turns.length - 1) return `, and is kept for tomorrow${valued && `, when ${valued}`}`;
  return valued && `, and ${valued} for what may come later`;
}

function whyDischarge(day: Day, store: SiteDevice, turns: readonly Turn[], at: number): string {
  const turn = turns[at];
  const trouble = troubleIn(day, turn.otherwise);
  const charge = [turns[at - 1], turns[at + 1]].find((other) => pays(store, other, turn));
  const spread = charge
    ? `, and costs ${perKwh(day, charge.prices, false)} from ${clockAt(day.plant.market.horizon, charge.steps[0])}`
    : "";
  const clauses = [
    trouble,
    turn.prices.length > 0 &&
      `${carrierName(store.flows[0].of)} is worth ${perKwh(day, turn.prices)} ${trouble ? "at other times" : "then"}${atLimit(turn)}${spread}`,
  ];
  return clauses.filter(Boolean).join("; ");
}

/** It explains a worth above the tariff's price. */
function atLimit({ otherwise }: Turn): string {
  const held = untroubled(otherwise).map(({ isAtLimit }) => isAtLimit);
  return held.includes(true) ? `, with purchases ${held.includes(false) ? "at times " : ""}at their limit` : "";
}
