/** One microgrid's charts besides its balances. Each is left out where the site lacks its subject. */
import { rounded } from "../../core/advice/day.ts";
import type { MicrogridPlan, PlannedSeries } from "../../core/plan/plan.ts";
import type { Line } from "../page/chart.ts";
import { COLOURS, shade } from "../page/colours.ts";
import { figure } from "../page/figure.ts";
import { amount, capitalised, percent } from "../page/format.ts";
import type { Content } from "../page/html.ts";
import { costsFigure } from "./costs.ts";
import { isFirm, isUsed, limitsOf, ruleFor, titleOf, type View, varying } from "./view.ts";

export function siteFigures(view: View, microgrid: MicrogridPlan): Content {
  return [
    [peakFigure, storesFigure, pricesFigure].map((draw) => draw(view, microgrid)),
    microgrid.uncertain.series.map((series) => seriesFigure(view, microgrid, series)),
    costsFigure(view, microgrid),
  ];
}

function peakFigure(view: View, microgrid: MicrogridPlan): Content {
  const { plan, clock, colourOf } = view;
  const [grid, limits] = [microgrid.balance.electricity.find(({ key }) => key === "grid"), limitsOf(view, microgrid)];
  if (limits.length === 0 || !grid) return false;
  const lines = limits.map(
    ({ name, limitKw, steps }, at): Line => ({
      label: `Limit${name ? ` (${name})` : ""}, ${rounded(limitKw)} kW`,
      colour: limits.length > 1 ? shade("warm", limits.length - 1 - at, limits.length) : COLOURS.vermilion,
      values: clock.names.map((_, step) => (steps.includes(step) ? limitKw : null)),
    }),
  );
  const stack = [{ label: "Net purchase", colour: colourOf("grid"), values: grid.kw }];
  const notes = limits.map(
    ({ price, period, name }) =>
      `${amount(price)} ${plan.currency} for each kW of the ${period}'s highest purchase${name ? ` (${name})` : ""}.`,
  );
  const caption = { title: "Peak charge", note: notes.join(" ") };
  return figure(caption, { kind: "series", axis: clock, unit: "kW", stack, lines });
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
