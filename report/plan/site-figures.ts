/** One microgrid's charts besides its balances. Each is left out where the site lacks its subject. */
import type { CostItems, MicrogridPlan, PlannedSeries } from "../../core/plan/plan.ts";
import type { Line } from "../page/chart.ts";
import { COLOURS } from "../page/colours.ts";
import { figure } from "../page/figure.ts";
import { amount, capitalised, percent } from "../page/format.ts";
import type { Content } from "../page/html.ts";
import { isUsed, ruleFor, titleOf, type View, varying } from "./view.ts";

export function siteFigures(view: View, microgrid: MicrogridPlan): Content {
  return [
    [peakFigure, storesFigure, pricesFigure].map((draw) => draw(view, microgrid)),
    microgrid.uncertain.series.map((series) => seriesFigure(view, microgrid, series)),
    costsFigure(view, microgrid),
  ];
}

function peakFigure({ plan, clock, colourOf }: View, { peak, balance }: MicrogridPlan): Content {
  const grid = balance.electricity.find(({ key }) => key === "grid");
  if (!peak || !grid) return false;
  const level = (label: string, kw: number, colour: string, stroke?: "dashed"): Line[] => [
    { label: `${label}, ${amount(kw)} kW`, colour, stroke, values: clock.names.map(() => kw) },
  ];
  const lines = [
    ...(peak.soFarKw > 0 ? level("Peak so far", peak.soFarKw, COLOURS.vermilion, "dashed") : []),
    ...(peak.plannedKw > peak.soFarKw + 0.05 ? level("New peak", peak.plannedKw, COLOURS.vermilion) : []),
  ];
  const stack = [{ label: "Net purchase", colour: colourOf("grid"), values: grid.kw }];
  const note = `${amount(peak.price)} ${plan.currency} for each kW of the ${peak.period}'s highest purchase.`;
  return figure({ title: "Peak charge", note }, { kind: "series", axis: clock, unit: "kW", stack, lines });
}

function seriesFigure({ clock }: View, microgrid: MicrogridPlan, series: PlannedSeries): Content {
  const { forecast, lower, upper, worstCase, learnt, role, column } = series;
  if (!isUsed(upper)) return false;
  const isUncertain = varying(microgrid).includes(series);
  const lines: Line[] = [{ label: "Forecast", colour: COLOURS.blue, values: forecast, stroke: "bold" }];
  if (isUncertain) lines.unshift({ label: "Worst case", colour: COLOURS.vermilion, values: worstCase });
  const planned = role === "supply" ? (microgrid.schedule[column]?.map(Number) ?? forecast) : forecast;
  if (isUsed(planned.map((kw, step) => kw - forecast[step]))) {
    lines.push({ label: "Counted on", colour: COLOURS.ink, values: planned, stroke: "dashed" });
  }
  const band = { label: learnt ? `${percent(learnt.confidence)} band` : "Band", colour: COLOURS.paleSky, lower, upper };
  return figure(
    { title: titleOf(microgrid, series), note: isUncertain ? "What may come." : "Taken as certain." },
    { kind: "series", axis: clock, unit: "kW", bands: isUncertain ? [band] : [], lines },
  );
}

/** A store is any device with a column in kWh. */
function storesFigure(view: View, microgrid: MicrogridPlan): Content {
  const built = ruleFor(view, microgrid)?.plant.devices;
  const lines = microgrid.devices.flatMap(({ id, label }): Line[] => {
    const values = microgrid.schedule[`${id}Kwh`]?.map(Number);
    const startLevel = built?.find((device) => device.id === id)?.content?.initialKwh ?? null;
    return values ? [{ label, colour: view.colourOf(id), values, stroke: "bold", startLevel }] : [];
  });
  if (lines.length === 0) return false;
  const title = lines.length > 1 ? "Store levels" : `${capitalised(lines[0].label)} level`;
  return figure({ title }, { kind: "series", axis: view.clock, unit: "kWh", lines });
}

/** Only the prices at which this microgrid can trade. */
function pricesFigure(view: View, microgrid: MicrogridPlan): Content {
  const { plan, clock } = view;
  const { dayAhead, realTime, exchange } = { ...plan.prices, ...microgrid.prices };
  const has = (key: string): boolean => microgrid.balance.electricity.some((part) => part.key === key);
  const sells = ruleFor(view, microgrid)?.plant.microgrid.grid.maxSellKw.some(Boolean) ?? true;
  const side = (label: string, colour: string, own: "buy" | "sell"): Line[] =>
    isFirm(view, microgrid)
      ? [
          { label: `${label} day-ahead`, colour, values: dayAhead[own] },
          { label: `${label} real-time`, colour, values: realTime[own], stroke: "dashed" },
        ]
      : [{ label, colour, values: dayAhead[own] }];
  const lines = [
    ...(has("grid") ? side("Buy", COLOURS.blue, "buy") : []),
    ...(has("grid") && sells ? side("Sell", COLOURS.orange, "sell") : []),
    ...(has("tieLines") ? [{ label: "Tie lines", colour: COLOURS.green, values: exchange }] : []),
  ];
  const unit = `${plan.currency}/kWh`;
  return lines.length > 0 && figure({ title: "Prices" }, { kind: "series", axis: clock, unit, lines });
}

export function isFirm({ plan }: View, { prices }: MicrogridPlan): boolean {
  return plan.isFirm || prices?.realTime !== undefined;
}

function costsFigure(view: View, microgrid: MicrogridPlan): Content {
  const { costs } = microgrid;
  const [ahead, later] = isFirm(view, microgrid)
    ? ["Day-ahead trade", "Real-time trade"]
    : ["Electricity", "Electricity"];
  const labels: Record<keyof CostItems, string> = {
    dayAheadGrid: ahead,
    realTimeGrid: later,
    exchange: "Tie-line trade",
    tiers: ahead,
    peak: "Peak charge",
    fixed: "Fixed charges",
    gas: "Gas",
    fuels: costs.gas ? "Other fuels" : "Fuel",
    devices: "Starts and running",
    curtailment: "Curtailment",
    unserved: "Unserved load",
    undelivered: "Undelivered exports",
    carbon: costs.carbon < 0 ? "Allowance sold" : "Carbon",
    margin: "Margin of the proof",
  };
  const sums = new Map<string, number>();
  for (const [item, label] of Object.entries(labels))
    sums.set(label, (sums.get(label) ?? 0) + costs[item as keyof CostItems]);
  const items = [...sums].filter(([, cost]) => Math.abs(cost) >= 0.005);
  if (items.length < 2) return false;
  const values = items.map(([, cost]) => cost);
  const label = varying(microgrid).length > 0 ? "Worst-case cost" : "Cost";
  return figure(
    { title: `${label} by item`, note: values.some((cost) => cost < 0) ? "Below zero: income." : "" },
    {
      kind: "bars",
      rows: items.map(([row]) => row),
      unit: view.plan.currency,
      series: [{ label, colour: COLOURS.grey, values }],
    },
  );
}
