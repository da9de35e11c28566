import { total } from "../../core/numbers.ts";
import type { MicrogridPlan } from "../../core/plan/plan.ts";
import { COLOURS } from "../page/colours.ts";
import { figure } from "../page/figure.ts";
import type { Content } from "../page/html.ts";
import { isUsed, type View } from "./view.ts";

const CARRIERS = [
  { title: "Electricity", carrier: "electricity", load: "electric", below: "Below zero: sold, sent, stored or used." },
  { title: "Heat", carrier: "heat", load: "heat", below: "Below zero: stored or let go." },
] as const;

/** These lie outside all devices in a stack. */
const TRADE = ["grid", "tieLines"];

/** Electricity and heat stacked against load, summed over some microgrids. */
export function balanceFigures({ clock, colourOf }: View, microgrids: readonly MicrogridPlan[]): Content {
  const sum = (all: number[][]): number[] => clock.names.map((_, step) => total(all.map((kw) => kw[step])));
  return CARRIERS.map(({ title, carrier, load, below }) => {
    const parts = microgrids.flatMap(({ balance }) => balance[carrier]);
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
    const lines = [{ label: "Load", colour: COLOURS.ink, values: sum(microgrids.map((site) => site.load[load])) }];
    const note = takes ? `As scheduled. ${below}` : "As scheduled.";
    return figure({ title, note }, { kind: "series", axis: clock, unit: "kW", stack, lines });
  });
}
