/** A yardstick's name, and its settings in words. */

import { nameAmount } from "../numbers.ts";
import type { DeviceSpec } from "../site/devices/index.ts";
import type { Microgrid, Problem } from "../site/problem.ts";
import type { DeviceRule } from "../site/simple-rule.ts";
import { deviceRuleOf } from "../site/simple-rule.ts";
import type { Rules } from "./run.ts";
import { ruleOf } from "./run.ts";

export interface Yardstick {
  /** To follow "against", such as "a timer and a peak threshold". */
  name: string;
  /** What it does and where its settings come from, a sentence each. */
  about: string[];
  /** In the form of a case's `rule`. */
  rules: Rules;
  /** The earlier days, or the first day's forecast where there were none. Absent where nothing was left to tune. */
  tunedOn?: { from: string; to: string } | "forecast";
}

/** The mean over the days that could come, and their 5 % and 95 % points. */
export interface SavingPart {
  mean: number;
  standardError: number;
  low: number;
  high: number;
}

const KINDS = {
  self: "self-consumption",
  timer: "a timer",
  strike: "a strike price",
  threshold: "a peak threshold",
  once: "running loads at once",
};

interface Part {
  kind?: keyof typeof KINDS;
  text: string;
}

export function described({ microgrids, market }: Problem, rules: Rules, tunedOn?: Yardstick["tunedOn"]): Yardstick {
  const sites = microgrids.map((microgrid) => ({ ...microgrid, parts: partsOf(microgrid, rules, market.currency) }));
  const kinds = Object.entries(KINDS).flatMap(([kind, name]) =>
    sites.some(({ parts }) => parts.some((part) => part.kind === kind)) ? name : [],
  );
  const hasUnits = microgrids.some(({ devices }) => devices.some((spec) => "startCost" in spec));
  const stated = sites.filter(({ rule }) => rule).map(({ id }) => id);
  const list = new Intl.ListFormat("en-GB");
  const name = list.format(kinds) || (hasUnits ? "running the cheapest unit first" : "buying what is needed");
  const about = [
    ...sites.flatMap(({ id, parts }) => parts.map(({ text }) => `${sites.length > 1 ? `${id}: ` : ""}${text}.`)),
    hasUnits && "Units run in the steps that they make cheaper.",
    market.isFirm && "What these rules would buy and sell on the forecast is traded a day ahead.",
    stated.length > 0 && `The case states the settings of ${list.format(stated)}.`,
    tunedOn === "forecast" &&
      "No earlier days were at hand, so the settings are the cheapest on the day's own forecast.",
    typeof tunedOn === "object" && `The settings are those that were cheapest from ${tunedOn.from} to ${tunedOn.to}.`,
  ];
  return {
    name: stated.length > 0 && !tunedOn ? `your own rule (${name})` : name,
    about: about.filter((sentence) => typeof sentence === "string"),
    rules,
    ...(tunedOn && { tunedOn }),
  };
}

/** The last of a run of days' yardsticks, named for every kind of rule among them. */
export function overDays(yardsticks: readonly Yardstick[]): Yardstick | undefined {
  const last = yardsticks.at(-1);
  if (yardsticks.every(({ name }) => name === last?.name)) return last;
  const kinds = Object.values(KINDS).filter((kind) => yardsticks.some(({ name }) => name.includes(kind)));
  return last && { ...last, name: `the best of ${new Intl.ListFormat("en-GB").format(kinds)}` };
}

function partsOf({ id, devices }: Microgrid, rules: Rules, currency: string): Part[] {
  const rule = ruleOf(rules, id);
  const parts = devices.flatMap((spec) => ofDevice(spec, deviceRuleOf(rule, spec.id), currency));
  if (rule.limitKw === undefined) return parts;
  const text = `The purchase is held to ${nameAmount(rule.limitKw)} kW, or to the peak so far`;
  return [{ kind: "threshold", text }, ...parts];
}

function ofDevice(spec: DeviceSpec, rule: DeviceRule, currency: string): Part[] {
  const { charge, discharge, toShare = 1, keepShare = 0, strikePrice } = rule;
  const [hours, percent] = [
    (spans: string | string[]) => [spans].flat().join(", "),
    (share: number) => `${Math.round(100 * share)} %`,
  ];
  if ("needs" in spec)
    return [
      charge
        ? { kind: "timer", text: `${spec.id} runs ${hours(charge)}` }
        : { kind: "once", text: `${spec.id} runs at once` },
    ];
  if (!("capacityKwh" in spec)) return [];
  if (keepShare === 1) return [{ text: `${spec.id} is kept full for the peak` }];
  const clauses = [
    charge && toShare > 0 && `fills to ${percent(toShare)} ${hours(charge)}`,
    strikePrice
      ? `trades at ${strikePrice.empty} ${currency} a kWh when empty and ${strikePrice.full} when full`
      : `takes surplus and covers the load${discharge ? ` ${hours(discharge)}` : ""}`,
    keepShare > 0 && `keeps ${percent(keepShare)} for the peak`,
  ];
  const kind = strikePrice ? "strike" : discharge || (charge && toShare > 0) ? "timer" : "self";
  return [{ kind, text: `${spec.id} ${clauses.filter(Boolean).join(", ")}` }];
}

/** A mean, and its range if it has one, to no more digits than the mean's standard error leaves sure. */
export function nameSaving({ mean, standardError, low, high }: SavingPart): { mean: string; range: string } {
  const [middle, from, to] = [mean, low, high].map((amount) => nameRoughly(amount, standardError));
  return { mean: middle, range: from === to ? "" : `${from} to ${to}` };
}

/** Rounded at the first digit of twice its error, and to the cent at most. */
export function nameRoughly(amount: number, error: number): string {
  const power = Math.max(-2, Math.floor(Math.log10(2 * error)));
  const digits = power < 0 ? -power : 0;
  const rounded = Math.round(amount / 10 ** power) * 10 ** power + 0;
  return rounded.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}
