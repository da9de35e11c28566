import type { MicrogridPlan } from "../../core/plan/plan.ts";
import { fold, paragraph } from "../page/blocks.ts";
import { digitsFor, fixed, money } from "../page/format.ts";
import { type Content, html } from "../page/html.ts";
import { type Column, muted, table } from "../page/table.ts";
import { isUncertain, isUsed, type View } from "./view.ts";

const LEVELS = [
  ["lower", "Low"],
  ["forecast", "Fcst"],
  ["upper", "High"],
] as const;

const REAL_TIME = new Map([
  ["realTimeBuyKw", "Buy in real time"],
  ["realTimeSellKw", "Sell in real time"],
  ["curtailedKw", "Curtail wind"],
  ["unservedKw", "Unserved load"],
]);

/** The numbers behind the two stacks. */
export function scheduleTable({ plan, clock }: View, { balance, load }: MicrogridPlan): Content {
  const carriers = [
    { group: "Electricity, kW", parts: [{ label: "Load", kw: load.electric }, ...balance.electricity] },
    { group: "Heat, kW", parts: [{ label: "Load", kw: load.heat }, ...balance.heat] },
  ];
  const digits = digitsFor(carriers.flatMap(({ parts }) => parts.flatMap(({ kw }) => kw)));
  const columns = carriers.flatMap(({ group, parts }) =>
    parts
      .filter(({ kw }) => isUsed(kw))
      .map(({ label, kw }) => ({ group, heading: label, cells: kw.map((value) => cell(value, digits)) })),
  );
  const body = table([{ heading: "From", cells: clock.names }, ...columns], "dense");
  return columns.length > 0 && fold("Day-ahead schedule", body, plan.microgrids.length > 1 ? "closed" : "printed");
}

/** What to do at each step once its wind is known. */
export function responseTable({ plan, clock }: View, microgrid: MicrogridPlan): Content {
  if (!isUncertain(microgrid)) return false;
  const { response, balance } = microgrid;
  const labels = new Map([...balance.electricity, ...balance.heat].map(({ key, label }) => [`${key}Kw`, label]));
  const devices = Object.keys(response.forecast).filter((name) => name !== "windKw" && !REAL_TIME.has(name));
  const names = ["windKw", ...devices, ...REAL_TIME.keys()];
  const digits = digitsFor(names.flatMap((name) => response.upper[name]));
  const columns = names.flatMap((name): Column[] => {
    const group = name === "windKw" ? "If the wind is" : (REAL_TIME.get(name) ?? labels.get(name) ?? name);
    const usual = response.forecast[name];
    if (!LEVELS.some(([level]) => isUsed(response[level][name]))) return [];
    if (!LEVELS.some(([level]) => isUsed(response[level][name].map((kw, step) => kw - usual[step])))) {
      return [{ group, heading: "Any wind", cells: usual.map((kw) => cell(kw, digits)) }];
    }
    return LEVELS.map(([level, heading]) => ({
      group,
      heading,
      cells: response[level][name].map((kw, step) => cell(kw, digits, name === "windKw" ? kw : usual[step])),
    }));
  });
  const guide = paragraph(
    "Set-points in kW for low, forecast and high wind. Between two levels, interpolate. Bold values differ from",
    "those at the forecast. Real-time trade comes on top of the day-ahead schedule, and all else keeps to it.",
    `Following this table costs at most ${money(response.worstCaseCost)} ${plan.currency}.`,
  );
  const body = [guide, table([{ heading: "From", cells: clock.names }, ...columns], "dense")];
  return fold("Response table: what to do when the wind comes", body, plan.microgrids.length > 1 ? "printed" : "open");
}

function cell(kw: number, digits: number, usualKw = kw): Content {
  const text = fixed(kw, digits);
  if (text !== fixed(usualKw, digits)) return html`<b>${text}</b>`;
  return text === fixed(0, digits) ? muted(text) : text;
}
