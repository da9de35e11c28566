import { departurePrices, firmKw } from "../contracts/energy.ts";
import { tidy, total } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { SiteState } from "../site/state.ts";
import { carry, type End, importsOf } from "./lines.ts";
import { balance, balanceAll } from "./merit-order.ts";
import type { Rule, SiteCourse } from "./rule.ts";
import { type Moment, nextState, type Row, rowOf, type SiteSheet, sheetOf } from "./sheet.ts";
import { placeInTable } from "./table.ts";

/** Some steps as they were lived. Each list follows the rule's sites. */
export interface Stretch {
  ran: Numbers[];
  states: SiteState[];
  /** For each line. */
  flowsKw: number[][];
}

/**
 * The published rule in one step, for one moment of each site. Set-points start from the response table or the schedule,
 * lines carry surpluses to shortfalls, and the merit order closes what is left.
 */
export function applyRule(
  { lines }: Rule,
  moments: readonly Moment[],
  step: number,
): { rows: Row[]; flowsKw: number[] } {
  const sheets = moments.map(startOf);
  const plannedKw = lines.map(({ kw }) => kw[step]);
  let flowsKw = plannedKw;
  if (lines.some(({ responds }) => responds)) {
    const ends = moments.map((moment, index) => endOf(moment, sheets[index]));
    flowsKw = carry(lines, plannedKw, ends).map(tidy);
    const changesKw = flowsKw.map((kw, line) => kw - plannedKw[line]);
    const moreKw = importsOf(lines, changesKw);
    sheets.forEach((sheet, index) => {
      sheet.importKw += moreKw.get(ends[index].id) ?? 0;
      sheet.surplusKw[0] += moreKw.get(ends[index].id) ?? 0;
    });
  }
  for (const sheet of sheets) balanceAll(sheet);
  return { rows: moments.map((moment, index) => rowOf(moment, sheets[index])), flowsKw };
}

/** Applies a rule step after step. A series that a course lacks comes as forecast. */
export function follow(
  rule: Rule,
  start: readonly SiteState[],
  courses: readonly SiteCourse[],
  steps: readonly number[],
): Stretch {
  const stretch: Stretch = { ran: rule.sites.map(() => ({})), states: [...start], flowsKw: rule.lines.map(() => []) };
  for (const step of steps) {
    const moments = rule.sites.map(
      (site, index): Moment => ({
        site,
        step,
        state: stretch.states[index] ?? {},
        measured: valuesAt(courses[index], step),
      }),
    );
    const { rows, flowsKw } = applyRule(rule, moments, step);
    rows.forEach((row, index) => {
      addRow(stretch.ran[index], row);
      stretch.states[index] = nextState(moments[index], row);
    });
    for (const [line, kw] of flowsKw.entries()) stretch.flowsKw[line].push(kw);
  }
  return stretch;
}

export function valuesAt(course: SiteCourse | undefined, step: number): Moment["measured"] {
  return (series) => course?.[series]?.[step];
}

export function addRow(columns: Numbers, row: Row): void {
  for (const name in row) {
    columns[name] ??= [];
    columns[name].push(row[name]);
  }
}

/** A site once all but electricity is balanced, or everything where its table holds the measured values. */
function startOf(moment: Moment): SiteSheet {
  const { site, step, measured } = moment;
  const { plant, planned, table } = site;
  const cameKw = table && plant.series.map(({ id, outlook }) => measured(id) ?? outlook.forecast[step]);
  const place = cameKw && placeInTable(plant, step, cameKw);
  const fromTable = (column: string): number | undefined =>
    table?.[0][column] && place && total(table.map((level, index) => level[column][step] * place.weights[index]));
  const departureKw = (fromTable("realTimeBuyKw") ?? 0) - (fromTable("realTimeSellKw") ?? 0);
  const sheet = sheetOf(moment, (column) =>
    column === "gridKw" ? planned.gridKw[step] + departureKw : (fromTable(column) ?? planned[column]?.[step]),
  );
  if (place?.isWithin) {
    const levers = sheet.levers.filter(({ role }) => role === "supply" || role === "grid");
    // The table's meter stands too, as long as curtailing alone balances it.
    if (sheet.surplusKw[0] > 0)
      balance(
        sheet,
        0,
        levers.filter(({ role }) => role === "supply" && fromTable("curtailedKw")),
      );
    balance(sheet, 0, levers);
  }
  for (let carrier = sheet.carriers.length - 1; carrier > 0; carrier--) balance(sheet, carrier);
  return sheet;
}

function endOf({ site, step }: Moment, { surplusKw, grid }: SiteSheet): End {
  const { buy, sell } = departurePrices(site.plant);
  const overKw = surplusKw[0] - grid.kw + firmKw(site.plant, site.firm, step);
  const price = overKw > 0 ? (grid.lowKw < 0 ? sell[step] : -Infinity) : grid.highKw > 0 ? buy[step] : Infinity;
  return { id: site.plant.microgrid.id, surplusKw: overKw, price };
}
