import { type Costs, METHODS, type Study, type TimeRow, type TradingRow } from "../../core/study/result.ts";
import { fold, paragraph } from "../page/blocks.ts";
import { figure, figures } from "../page/figure.ts";
import { fixed, money, percent } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import type { Content } from "../page/html.ts";
import { type Column, column, table } from "../page/table.ts";
import { costColumns, outcomesOf } from "./costs.ts";
import { groupsOf } from "./rows.ts";

/** A longer table starts folded. */
const ROWS_SHOWN = 24;

const ENDINGS: Record<TimeRow["status"], string> = {
  converged: "converged",
  roundLimit: "round limit",
  timeLimit: "time limit",
  infeasible: "no feasible plan",
};

export function methodsSection({ tables: { methods: rows }, currency }: Study): Section | false {
  if (rows.length === 0) return false;
  const groups = groupsOf(rows, "method").map(([method, own]): [string, Costs[]] => [METHODS[method], own]);
  const partial = groups.some(([, own]) => own.length < groups[0][1].length);
  const body = [
    paragraph(
      "Each microgrid with wind is planned alone, and the charts show their sum. Every method's worst case is over its",
      "own band, so a narrower band promises less whether or not the wind keeps to it.",
      partial && "The charts leave out a method that only some microgrids have.",
    ),
    comparison(
      groups.filter(([, own]) => own.length === groups[0][1].length),
      currency,
    ),
    byMicrogrid(rows, [
      { heading: "Method", cells: rows.map(({ method }) => METHODS[method]), words: true },
      ...costColumns(rows, currency),
    ]),
  ];
  return { id: "methods", title: "Methods compared", source: "Figure 9", body };
}

export function timesSection({ tables: { times } }: Study): Section | false {
  if (times.length === 0) return false;
  const algorithms = groupsOf(times, "algorithm");
  const [[, first]] = algorithms;
  const columns = algorithms.flatMap(([algorithm, rows]) => {
    const group = algorithm === "fast" ? "Fast algorithm" : "Textbook C&CG";
    return [
      column(rows, "seconds", "Time, s", (seconds) => fixed(seconds, 2), group),
      column(rows, "gap", "Gap", (gap) => percent(gap, 2), group),
      { group, heading: "Ending", cells: rows.map(({ status }) => ENDINGS[status]) },
    ];
  });
  const body = [
    paragraph(`Microgrid ${first[0].microgrid} alone, on the first planned day.`),
    table([{ heading: "Method", cells: first.map(({ method }) => METHODS[method]) }, ...columns]),
  ];
  return { id: "times", title: "Solving time", source: "Table 4", body };
}

export function tradingSection({ tables: { trading }, currency }: Study): Section | false {
  if (trading.length === 0) return false;
  const rows = groupsOf(trading, "microgrid").flatMap(([, own]) => own);
  const items = `Worst-case cost by item, ${currency}`;
  const body = [
    paragraph("The group with and without trade over its tie lines, and with and without its carbon price."),
    comparison(
      groupsOf(trading, "case").map(([, own]) => [nameCase(own[0]), own]),
      currency,
    ),
    byMicrogrid(rows, [
      { heading: "Case", cells: rows.map(nameCase), words: true },
      column(rows, "externalCost", "Grid and gas", money, items),
      column(rows, "exchangeCost", "Tie lines", money, items),
      column(rows, "deviceCost", "Devices", money, items),
      column(rows, "carbonCost", "Carbon", money, items),
      ...costColumns(rows, currency),
    ]),
  ];
  return { id: "trading", title: "Trading and carbon", source: "Figure 10 and Table 6", body };
}

function nameCase({ case: number, trading, carbon }: TradingRow): string {
  const parts = [trading && "trading", carbon && "carbon"].filter(Boolean);
  return `${number}: ${parts.join(", ") || "neither"}`;
}

function comparison(groups: readonly [string, Costs[]][], currency: string): Content {
  const rows = groups.map(([name]) => name);
  const members = groups.map(([, own]) => own);
  return figures(
    outcomesOf(members, currency).map(({ title, unit, series }) =>
      figure({ title }, { kind: "bars", rows, unit, series }),
    ),
  );
}

/** Each microgrid is named on the first of its rows. */
function byMicrogrid(rows: readonly { microgrid: string }[], columns: (Column | false)[]): Content {
  const cells = rows.map(({ microgrid }, index) => microgrid !== rows[index - 1]?.microgrid && microgrid);
  const body = table([{ heading: "Microgrid", cells }, ...columns], "dense");
  return fold("By microgrid", body, rows.length > ROWS_SHOWN ? "closed" : "open");
}
