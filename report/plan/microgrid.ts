import type { CostItems, MicrogridPlan, Plan } from "../../core/plan/plan.ts";
import { article, attention, flag } from "../page/blocks.ts";
import type { Line } from "../page/chart.ts";
import { COLOURS } from "../page/colours.ts";
import { figure, figures } from "../page/figure.ts";
import { amount, count, fixed, money, percent } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import type { Content } from "../page/html.ts";
import { muted } from "../page/table.ts";
import { balanceFigures } from "./balance.ts";
import { responseTable, scheduleTable } from "./set-points.ts";
import { FEW, hasWind, isUncertain, isUsed, type View } from "./view.ts";

type Member = Plan["microgrids"][number];

const COST_ITEMS: Record<keyof CostItems, string> = {
  dayAheadGrid: "Day-ahead trade",
  exchange: "Tie-line trade",
  gas: "Gas",
  fuels: "Other fuels",
  devices: "Running devices",
  realTimeGrid: "Real-time trade",
  curtailment: "Curtailed wind",
  unserved: "Unserved load",
  undelivered: "Undelivered exports",
  carbon: "Carbon",
  peak: "Peak charge",
  margin: "Margin of the proof",
};

export function microgridsSection(view: View): Section {
  const { microgrids } = view.plan;
  const title = microgrids.length > 1 ? "Microgrids" : "The microgrid";
  return { id: "microgrids", title, body: microgrids.map((microgrid) => sheet(view, microgrid)) };
}

/** By place, not by name: a name may hold anything. */
export function anchorOf(plan: Plan, microgrid: Member): string {
  return `microgrid-${plan.microgrids.indexOf(microgrid) + 1}`;
}

export function flagOf(microgrid: Member): Content {
  if (microgrid.remote || microgrid.warnings.length + microgrid.unserved.length === 0) return false;
  const text = microgrid.unserved.length > 0 ? "unserved load" : count(microgrid.warnings.length, "warning");
  return flag(text);
}

function sheet(view: View, microgrid: Member): Content {
  const { plan, local } = view;
  const cost = (value: number): string => `${money(value)} ${plan.currency}`;
  const totals = [
    `expected ${cost(microgrid.expectedCost)}`,
    `worst case ${cost(microgrid.worstCaseCost)}`,
    microgrid.remote
      ? "remote: its owner keeps the schedule"
      : `${fixed(microgrid.emissions.expectedKg)}\u00a0kg\u00a0CO₂`,
  ];
  const heading = {
    name: microgrid.id,
    aside: [flagOf(microgrid), " ", muted(totals.join(" · "))],
    id: anchorOf(plan, microgrid),
    start: local.length > FEW ? "closed" : "open",
  } as const;
  if (microgrid.remote) return article(heading);
  const body = [
    plan.microgrids.length > 1 && attention(microgrid.warnings),
    figures(
      balanceFigures(view, [microgrid]),
      [windFigure, storesFigure, pricesFigure, costsFigure].map((draw) => draw(view, microgrid)),
    ),
    scheduleTable(view, microgrid),
    responseTable(view, microgrid),
  ];
  return article(heading, body);
}

function windFigure({ clock }: View, microgrid: MicrogridPlan): Content {
  if (!hasWind(microgrid)) return false;
  const { forecast, lower, upper, worstCase, budgetHours, learnt } = microgrid.wind;
  const uncertain = isUncertain(microgrid);
  const lines: Line[] = [{ label: "Forecast", colour: COLOURS.blue, values: forecast, stroke: "bold" }];
  if (uncertain) lines.unshift({ label: "Worst path", colour: COLOURS.vermilion, values: worstCase });
  const planned = microgrid.schedule.windKw;
  if (isUsed(planned.map((kw, step) => kw - forecast[step]))) {
    lines.push({ label: "Scheduled", colour: COLOURS.ink, values: planned, stroke: "dashed" });
  }
  const band = { label: learnt ? `${percent(learnt.confidence)} band` : "Band", colour: COLOURS.paleSky, lower, upper };
  const note = uncertain ? `May leave the forecast for ${amount(budgetHours)} h.` : "Taken as certain.";
  const bands = uncertain ? [band] : [];
  return figure({ title: "Wind", note }, { kind: "series", axis: clock, unit: "kW", bands, lines });
}

/** A store is any device with a column in kWh. */
function storesFigure({ clock, colourOf }: View, { balance, schedule }: MicrogridPlan): Content {
  const lines = [...balance.electricity, ...balance.heat].flatMap(({ key, label }): Line[] => {
    const values = schedule[`${key}Kwh`]?.map(Number);
    return values ? [{ label, colour: colourOf(key), values, stroke: "bold" }] : [];
  });
  if (lines.length === 0) return false;
  const title = lines.length > 1 ? "Store levels" : `${lines[0].label} level`;
  return figure({ title, note: "At the end of each step." }, { kind: "series", axis: clock, unit: "kWh", lines });
}

/** Only the prices at which this microgrid can trade. */
function pricesFigure({ plan, clock }: View, { balance }: MicrogridPlan): Content {
  const { dayAhead, realTime, exchange } = plan.prices;
  const has = (key: string): boolean => balance.electricity.some((part) => part.key === key);
  const grid: Line[] = [
    { label: "Buy day-ahead", colour: COLOURS.blue, values: dayAhead.buy },
    { label: "Buy real-time", colour: COLOURS.blue, values: realTime.buy, stroke: "dashed" },
    { label: "Sell day-ahead", colour: COLOURS.orange, values: dayAhead.sell },
    { label: "Sell real-time", colour: COLOURS.orange, values: realTime.sell, stroke: "dashed" },
  ];
  const lines = [
    ...(has("grid") ? grid : []),
    ...(has("tieLines") ? [{ label: "Tie lines", colour: COLOURS.green, values: exchange }] : []),
  ];
  const unit = `${plan.currency}/kWh`;
  return lines.length > 0 && figure({ title: "Prices" }, { kind: "series", axis: clock, unit, lines });
}

function costsFigure({ plan }: View, { costs }: MicrogridPlan): Content {
  const items = (Object.keys(COST_ITEMS) as (keyof CostItems)[]).filter((item) => Math.abs(costs[item]) >= 0.005);
  const values = items.map((item) => costs[item]);
  if (!isUsed(values)) return false;
  return figure(
    { title: "Worst-case cost by item", note: values.some((cost) => cost < 0) ? "Below zero: income." : "" },
    {
      kind: "bars",
      rows: items.map((item) => COST_ITEMS[item]),
      unit: plan.currency,
      series: [{ label: "Worst-case cost", colour: COLOURS.grey, values }],
    },
  );
}
