import { csvText } from "../csv.ts";
import { COST_PARTS } from "../simulate/ledger.ts";
import type { Figures, Statement } from "./statement.ts";

const AFTER_PARTS = ["total", "rulesCost", "emissionsKg", "rulesEmissionsKg"] as const;

/** A row for each day that is billed, one for the month, and one for each member. */
export function statementCsv(statement: Statement): string {
  const { month, days, members, saving, measuredShare } = statement;
  const cellsOf = (own: Figures) => [
    ...COST_PARTS.map((part) => own.parts[part]),
    ...AFTER_PARTS.map((name) => own[name] ?? ""),
  ];
  const noParts = COST_PARTS.map(() => "");
  return csvText([
    ["period", "member", ...COST_PARTS, ...AFTER_PARTS, "measuredShare", "saving", "sidePayment", "payment"],
    ...days.map((own) => [own.day, "", ...cellsOf(own), own.measuredShare, "", "", ""]),
    [month, "", ...cellsOf(statement), measuredShare, saving, "", ""],
    ...members.map((own) => [
      month,
      own.id,
      ...noParts,
      own.bill,
      "",
      own.emissionsKg ?? "",
      "",
      "",
      "",
      own.sidePayment,
      own.payment,
    ]),
  ]);
}
