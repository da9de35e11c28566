import { total } from "../../core/numbers.ts";
import type { MicrogridPlan } from "../../core/plan/plan.ts";
import { balanceKey } from "../../core/plan/shorthands.ts";
import { ELECTRIC } from "../../core/site/devices/device.ts";
import { COLOURS } from "../page/colours.ts";
import { figure } from "../page/figure.ts";
import { capitalised } from "../page/format.ts";
import type { Content } from "../page/html.ts";
import { isUsed, type View } from "./view.ts";

/** These lie outside all devices in a stack. */
const TRADE = ["grid", "tieLines"];

/** The carriers of some microgrids, electricity first. */
export function carriersOf(microgrids: readonly MicrogridPlan[]): { title: string; key: string; carrier: string }[] {
  const keys = new Set(microgrids.flatMap(({ balance }) => Object.keys(balance)));
  return [...keys].map((key) => ({
    title: capitalised(key),
    key,
    carrier: key === balanceKey(ELECTRIC) ? ELECTRIC : key,
  }));
}

/** Each carrier stacked against its load, summed over some microgrids. */
export function balanceFigures({ clock, colourOf }: View, microgrids: readonly MicrogridPlan[]): Content {
  const sum = (all: number[][]): number[] => clock.names.map((_, step) => total(all.map((kw) => kw[step] ?? 0)));
  return carriersOf(microgrids).map(({ title, key: own, carrier }) => {
    const parts = microgrids.flatMap(({ balance }) => balance[own] ?? []);
    const stack = [...new Map(parts.map(({ key, label }) => [key, label]))]
      .sort(([a], [b]) => TRADE.indexOf(a) - TRADE.indexOf(b))
      .map(([key, label]) => ({
        label,
        colour: colourOf(key),
        values: sum(parts.filter((part) => part.key === key).map(({ kw }) => kw)),
      }))
      .filter(({ values }) => isUsed(values));
    if (stack.length === 0) return false;
    const takes = stack.some(({ values }) => values.some((kw) => kw < -1e-4));
    const loadKw = sum(microgrids.map(({ load }) => load[carrier] ?? []));
    const lines = isUsed(loadKw) ? [{ label: "Load", colour: COLOURS.ink, values: loadKw }] : [];
    const note = takes ? "As scheduled. Above zero gives, below zero takes." : "As scheduled.";
    return figure({ title, note }, { kind: "series", axis: clock, unit: "kW", stack, lines });
  });
}
