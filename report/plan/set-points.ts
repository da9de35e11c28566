import { levelsOf, type MicrogridPlan, type Response } from "../../core/plan/plan.ts";
import { storePrices } from "../../core/policies/store-offer.ts";
import { carrierColumn } from "../../core/site/plant.ts";
import { fold, paragraph } from "../page/blocks.ts";
import { digitsFor, fixed } from "../page/format.ts";
import { type Content, html } from "../page/html.ts";
import { type Column, muted, table } from "../page/table.ts";
import { carriersOf } from "./balance.ts";
import { isFirm, isUsed, limitsOf, ruleFor, titleOf, type View, varying } from "./view.ts";

/** The numbers behind the stacks. */
export function scheduleTable({ clock }: View, microgrid: MicrogridPlan): Content {
  const { balance, load } = microgrid;
  const carriers = carriersOf([microgrid]).map(({ title, key, carrier }) => ({
    group: `${title}, kW`,
    parts: [{ label: "Load", kw: load[carrier] ?? [] }, ...balance[key]],
  }));
  const digits = digitsFor(carriers.flatMap(({ parts }) => parts.flatMap(({ kw }) => kw)));
  const columns = carriers.flatMap(({ group, parts }) =>
    parts
      .filter(({ kw }) => isUsed(kw))
      .map(({ label, kw }) => ({ group, heading: label, cells: kw.map((value) => cell(value, digits)) })),
  );
  const levels = microgrid.devices.flatMap(({ id, label }) => {
    const kwh = microgrid.schedule[`${id}Kwh`]?.map(Number);
    return kwh ? { group: "Then holds, kWh", heading: label, cells: kwh.map((one) => cell(one, digitsFor(kwh))) } : [];
  });
  const body = [
    paragraph("Above zero gives, below zero takes."),
    table([{ heading: "From", cells: clock.names }, ...columns, ...levels], "dense"),
  ];
  return columns.length > 0 && fold("The schedule, step by step", body, "closed");
}

/** The few numbers by which each store that responds leaves its schedule. */
export function storeRules(view: View, microgrid: MicrogridPlan): Content {
  const { plan, clock } = view;
  const rule = ruleFor(view, microgrid);
  const terms = plan.control?.microgrids[microgrid.id];
  const columns = rule?.plant.devices.flatMap(({ id, label, content }): Column[] => {
    if (!content?.responds) return [];
    const prices = (terms?.worth[id] ?? []).map((worth) => storePrices(content, worth));
    const group = `${label}, ${plan.currency}/kWh`;
    return [
      { group, heading: "Store a surplus worth less than", cells: prices.map((one) => fixed(one.chargeBelow, 3)) },
      { group, heading: "Cover a shortfall dearer than", cells: prices.map((one) => fixed(one.dischargeAbove, 3)) },
    ];
  });
  if (!rule || !columns?.length) return false;
  const guide = paragraph(
    "Cover a shortfall with whatever is running and cheapest, and put a surplus where it earns",
    "most. A store takes its turn at the prices below, which hold at its planned level. They rise as it empties.",
    limitsOf(view, microgrid).length > 0 && "A purchase above the limit costs the peak charge too.",
  );
  const body = table([{ heading: "From", cells: clock.names }, ...columns], "dense");
  return fold("What to do when the forecast is wrong", [guide, body], "closed");
}

/** What to do at each step once its uncertain series are known. */
export function responseTable(view: View, microgrid: MicrogridPlan): Content {
  const { plan, clock } = view;
  const isAside = plan.control?.microgrids[microgrid.id].follows === "meritOrder";
  // Where stores respond and the worst case is proven for that, nobody follows the table.
  if (varying(microgrid).length === 0 || (isAside && plan.worstCaseHolds === "step" && storeRules(view, microgrid)))
    return false;
  const levels = shownLevels(microgrid);
  const usual = microgrid.response.forecast;
  const groups = columnsOf(view, microgrid).filter(([name]) => levels.some(({ row }) => isUsed(row[name] ?? [])));
  const digits = digitsFor(groups.flatMap(([name]) => usual[name]));
  const given = microgrid.uncertain.series.map(({ column }) => column);
  const columns = groups.flatMap(([name, group]): Column[] => {
    if (!levels.some(({ row }) => isUsed(row[name].map((kw, step) => kw - usual[name][step])))) {
      return [{ group, heading: "Always", cells: usual[name].map((kw) => cell(kw, digits)) }];
    }
    return levels.map(({ row, heading }) => ({
      group,
      heading,
      cells: row[name].map((kw, step) => cell(kw, digits, given.includes(name) ? kw : usual[name][step])),
    }));
  });
  const guide = paragraph(
    microgrid.uncertain.axes.length > 1
      ? "Set-points in kW when all that is uncertain leaves the site short, comes as forecast, or leaves it some to spare. plan.json has the mixed cases too."
      : "Set-points in kW when what is uncertain comes low, as forecast and high.",
    "Between two levels, interpolate. Bold values differ from those at the forecast. All else keeps to the schedule.",
    `Following this table costs at most ${view.cost(microgrid.response.worstCaseCost)}.`,
  );
  const body = [guide, table([{ heading: "From", cells: clock.names }, ...columns], "dense")];
  const isFollowed = !isAside || plan.worstCaseHolds === "step";
  const title = isFollowed ? ": what to do when the forecast is wrong" : ", for which the worst case is proven";
  return fold(`The response table${title}`, body, "closed");
}

/** With several axes the table has many corners. The page shows the two furthest apart. */
function shownLevels(microgrid: MicrogridPlan): { heading: string; row: Response }[] {
  const { response, uncertain } = microgrid;
  const corner = (isShort: boolean): Response =>
    levelsOf(response).find((row) =>
      varying(microgrid).every(({ role, column, lower, upper }) =>
        ((role === "load") === isShort ? upper : lower).every((kw, step) => Math.abs(kw - row[column][step]) < 1e-3),
      ),
    ) ?? response.forecast;
  const isMixed = uncertain.axes.length > 1;
  return [
    isMixed ? { heading: "Short", row: corner(true) } : { heading: "Low", row: response.lower },
    { heading: "Forecast", row: response.forecast },
    isMixed ? { heading: "Spare", row: corner(false) } : { heading: "High", row: response.upper },
  ];
}

/** Each column of a response with its heading. */
function columnsOf(view: View, microgrid: MicrogridPlan): [string, string][] {
  const { uncertain, devices } = microgrid;
  const series = uncertain.series.map((one): [string, string] => [one.column, titleOf(microgrid, one)]);
  const units = devices.filter(({ id }) => !uncertain.series.some((one) => one.id === id));
  const [more, less] = isFirm(view, microgrid) ? ["Buy in real time", "Sell in real time"] : ["Buy more", "Buy less"];
  return [
    ...series,
    ...units.map(({ id, label }): [string, string] => [`${id}Kw`, label]),
    ["realTimeBuyKw", more],
    ["realTimeSellKw", less],
    ["curtailedKw", "Curtail"],
    ["undeliveredSaleKw", "Sale not delivered"],
    ["undeliveredExportKw", "Export not delivered"],
    ...carriersOf([microgrid]).flatMap(({ key, carrier }): [string, string][] => [
      [carrierColumn(carrier, "Surplus"), `Surplus ${key}`],
      [carrierColumn(carrier, "Unserved"), `Unserved ${key}`],
    ]),
  ];
}

function cell(kw: number, digits: number, usualKw = kw): Content {
  const text = fixed(kw, digits);
  if (text !== fixed(usualKw, digits)) return html`<b>${text}</b>`;
  return text === fixed(0, digits) ? muted(text) : text;
}
