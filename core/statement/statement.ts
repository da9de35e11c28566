/** A month of a schedule, from its logbook: what it cost, what the best simple rule would have, and who pays what. */
import { demandOf, stateAfter } from "../contracts/index.ts";
import type { LoggedDay } from "../live/logged-day.ts";
import type { Span } from "../live/screen.ts";
import { mean, nameAmount, tidy, total } from "../numbers.ts";
import { addDays } from "../series/horizon.ts";
import { formatInstant } from "../series/zone.ts";
import { type Cash, sumOfBills } from "../simulate/cash.ts";
import { type EndValues, endValuesOver, valueOfState } from "../simulate/end-values.ts";
import { COST_PARTS, type CostParts, readingsOf } from "../simulate/ledger.ts";
import type { Numbers } from "../site/devices/device.ts";
import { type Plant, plantsOf } from "../site/plant.ts";
import type { Problem } from "../site/problem.ts";
import { type SiteState, startFrom } from "../site/state.ts";
import { tuneYardstick } from "../yardstick/tune.ts";
import type { Yardstick } from "../yardstick/words.ts";
import { Account } from "./account.ts";
import { gapsIn, measuredSteps } from "./gaps.ts";
import { cameAt, cameIn, simpleDay } from "./simple-day.ts";

export const STATEMENT_FORMAT_VERSION = 1;
/** A day with fewer of its steps measured would show what was planned, and not what happened. */
const LEAST_MEASURED = 0.5;

export interface Figures {
  total: number;
  parts: CostParts;
  /** The best simple rule's bill. */
  rulesCost: number;
  /** Null where they need a grid factor that the case does not give. */
  emissionsKg: number | null;
  rulesEmissionsKg: number | null;
}

export interface Statement extends Figures {
  formatVersion: number;
  name: string;
  month: string;
  currency: string;
  timezone: string;
  /** As much of the month as has gone by. */
  from: string;
  until: string;
  rulesParts: CostParts;
  /** The rule on the last day. */
  yardstick?: string;
  /** The value of what stores hold and flexible loads have had, beyond the rule's. */
  storedValue: number;
  /** `rulesCost` − `total` + `storedValue`. */
  saving: number;
  measuredShare: number;
  gaps: { from: string; until: string }[];
  /** Each `payment` is a `bill` and a `sidePayment`, and together they are the `total`. */
  members: { id: string; bill: number; sidePayment: number; payment: number; emissionsKg: number | null }[];
  /** Those that are billed. */
  days: (Figures & { day: string; measuredShare: number })[];
  warnings: string[];
}

/** `logged` are the month's days in order, and `like` is the plant where there are none. */
export function statementOf(month: string, span: Span, logged: readonly LoggedDay[], like: Problem): Statement {
  const billed = logged.filter((day) => mean(measuredSteps(day).map(Number)) >= LEAST_MEASURED);
  const { name, market } = billed.at(-1)?.problem ?? like;
  const { members, days, storedValue, yardstick } = accountsOf(billed);
  const [metered, simple] = (["metered", "simple"] as const).map((way) => members.flatMap((one) => one[way].bills));
  const sums = figuresOf(metered, simple);
  const gaps = gapsIn(span, logged);
  const missedMs = total(gaps.map(({ startMs, endMs }) => endMs - startMs));
  return {
    ...{ formatVersion: STATEMENT_FORMAT_VERSION, name, month, currency: market.currency },
    ...{ timezone: market.horizon.timezone, from: formatInstant(span.startMs), until: formatInstant(span.endMs) },
    ...sums,
    rulesParts: partsOf(simple),
    yardstick: yardstick?.name,
    storedValue: tidy(storedValue),
    saving: tidy(sums.rulesCost - sums.total + storedValue),
    measuredShare: tidy(1 - missedMs / (span.endMs - span.startMs) || 0),
    gaps: gaps.map(({ startMs, endMs }) => ({ from: formatInstant(startMs), until: formatInstant(endMs) })),
    members: members.map(({ id, metered: { bills }, sidePayment }) => {
      const { total: bill, emissionsKg } = figuresOf(bills, []);
      return { id, bill, sidePayment: tidy(sidePayment), payment: tidy(bill + sidePayment), emissionsKg };
    }),
    days,
    warnings: warningsOf(billed, gaps.length > 0),
  };
}

interface Member {
  id: string;
  metered: Account;
  simple: Account;
  sidePayment: number;
  /** Where the rule has left its devices. */
  devices?: SiteState["devices"];
}

function accountsOf(billed: readonly LoggedDay[]) {
  const [members, days]: [Member[], Statement["days"]] = [[], []];
  const values = billed.length > 0 ? endValuesOver({ problem: billed[billed.length - 1].problem, came: [] }) : {};
  let [storedValue, yardstick, lastKw]: [number, Yardstick?, Record<string, number>[]?] = [0];
  for (const [place, logged] of billed.entries()) {
    const { problem, sites, plan, known } = logged;
    const day = dayOf(logged);
    const isSequel = place > 0 && dayOf(billed[place - 1]) === addDays(day, -1) && isAlike(billed[place - 1], logged);
    const own = problem.microgrids.map(({ id }, site) => {
      const { ids = [id] } = known.find((one) => one.ids.includes(id)) ?? known[site] ?? {};
      const member = members.find((one) => ids.includes(one.id));
      return member ? Object.assign(member, { id }) : members[members.push(newMember(id)) - 1];
    });
    const microgrids = problem.microgrids.map((microgrid, site) =>
      startFrom(own[site].simple.opening(problem, microgrid), { devices: isSequel ? own[site].devices : {} }),
    );
    const ruled = { ...problem, microgrids };
    yardstick = plan?.yardstick ?? (isSequel ? yardstick : undefined) ?? tuneYardstick([], problem, 1);
    const came = plantsOf(problem).map((plant, site) => cameIn(plant, sites[site]));
    const simple = simpleDay(ruled, sites, came, yardstick.rules, isSequel ? lastKw : undefined);
    lastKw = cameAt(came, -1);
    own.forEach((member, site) => {
      const [real, plant] = [problem, ruled].map((way) => plantsOf(way)[site]);
      const { ran, firm } = simple[site];
      member.metered.add(problem, real.microgrid, sites[site]);
      member.simple.add(problem, real.microgrid, simple[site]);
      member.devices = stateAfter(plant, ran, readingsOf(plant, firm, ran)).devices;
      const { peakKw = 0 } = known.find(({ ids }) => ids.includes(member.id))?.contracts ?? {};
      if (member.metered.raisePeak(peakKw)) member.simple.raisePeak(peakKw);
      const agreed = plan?.settlement.find(({ id }) => id === member.id)?.payment ?? 0;
      member.sidePayment += (agreed * ran.gridKw.length) / real.steps.length;
      storedValue += valueGained(real, values, sites[site].ran) - valueGained(plant, values, ran);
    });
    const bills = (way: "metered" | "simple") => own.flatMap((member) => member[way].bills.slice(-1));
    const measuredShare = tidy(mean(measuredSteps(logged).map(Number)));
    days.push({ day, ...figuresOf(bills("metered"), bills("simple")), measuredShare });
  }
  return { members, days, storedValue, yardstick };
}

function newMember(id: string): Member {
  return { id, metered: new Account(), simple: new Account(), sidePayment: 0 };
}

/** What stores gain over some steps, and what flexible loads take in them, since real ones need not take what the case says. */
function valueGained({ microgrid, devices, stepHours }: Plant, values: EndValues, ran: Numbers): number {
  const worth = (id: string, state: object) => valueOfState(microgrid.id, values, { devices: { [id]: state } });
  const gains = devices.map(({ id, content, owes }) => {
    if (content) return worth(id, { kwh: ran[`${id}Kwh`].at(-1) }) - worth(id, { kwh: content.initialKwh });
    return owes ? -worth(id, { owedKwh: 1 }) * total(ran[`${id}Kw`]) * stepHours : 0;
  });
  return total(gains);
}

function figuresOf(metered: readonly Cash[], simple: readonly Cash[]): Figures {
  const [own, ruled] = [metered, simple].map(sumOfBills);
  return {
    total: tidy(own.cost),
    parts: partsOf(metered),
    rulesCost: tidy(ruled.cost),
    emissionsKg: own.emissionsKg && tidy(own.emissionsKg),
    rulesEmissionsKg: ruled.emissionsKg && tidy(ruled.emissionsKg),
  };
}

function partsOf(bills: readonly Cash[]): CostParts {
  const sums = COST_PARTS.map((part) => [part, tidy(total(bills.map(({ parts }) => parts[part])))]);
  return Object.fromEntries(sums) as CostParts;
}

function warningsOf(billed: readonly LoggedDay[], hasGaps: boolean): string[] {
  const on = (isSo: (day: LoggedDay) => unknown, what: string) =>
    billed.some(isSo) && `${what}: ${billed.filter(isSo).map(dayOf).join(", ")}.`;
  const paid = (billed.length > 0 ? plantsOf(billed[0].problem) : []).map((plant) => {
    const { soFarKw = 0 } = demandOf(plant) ?? {};
    const peak = `${plant.microgrid.id}'s peak stood at ${nameAmount(soFarKw)} kW before ${dayOf(billed[0])}`;
    return soFarKw > 0 && `${peak}, and only its rise from there is billed.`;
  });
  return [
    hasGaps &&
      "A day with under half of its steps measured is left out of both bills. In the gaps of other days, the plant is taken to have followed its set-points on the forecast.",
    ...paid,
    on(({ plan }) => !plan, "These days had no plan, and are billed at another day's prices"),
    on(({ plan }) => plan?.degraded, "These days had a degraded plan, whose prices may be estimates"),
    billed.some(({ problem }) => plantsOf(problem).some(({ tariff }) => tariff.isFirm)) &&
      "Departures from the day-ahead trade are billed at the real-time prices that the plans expected.",
  ].filter((warning) => typeof warning === "string");
}

function dayOf({ problem }: LoggedDay): string {
  return problem.market.horizon.day ?? "";
}

/** Whether the case was not edited so that the rule's states would no longer fit. */
function isAlike(...days: LoggedDay[]): boolean {
  const [one, other] = days.map(({ known }) =>
    JSON.stringify(known.map(({ ids, devices }) => [ids, devices.map((own) => [own.ids[0], own.kind, own.likeness])])),
  );
  return one === other;
}
