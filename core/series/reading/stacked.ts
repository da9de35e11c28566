import { fileError, listed, located, option, quoted } from "../messages.ts";
import { wordsOf } from "../words.ts";
import { DAY_MS } from "../zone.ts";
import type { Cell } from "./sheet.ts";
import { isValue, type Table } from "./table.ts";

const IDENTITY =
  /\b(?:entity|sensor|id|name|meter|device|tag ?name|channel|series|turbine|inverter|topic|metric|variable|parameter|point|site|station)\b/;
const BAND = /tarif|regist|rate|band|period|day|status|state|qualit|flag/;
const SAMPLE_ROWS = 2000;

/** What to do about series that share a column, and are told apart by the column `name`. */
export function stackedAdvice(name: string, labels: readonly Cell[]): string {
  return (
    `Several series are stacked, told apart by ${quoted(name)} (${listed(labels, 8)}): choose one with ` +
    `${option("where")}, as in --where ${quoted(`${name}=${labels[0]}`)}.`
  );
}

/**
 * Finds series that share a column although their stamps never meet. Labels that take turns in long, even runs, as
 * tariff bands do, are one series. A column named like an identity is refused; any other brings a warning.
 */
export function checkInterleaved(table: Table, rows: Int32Array, starts: Float64Array, stepMs: number): string[] {
  const { file, line, names, summed } = table;
  const isUneven = (entry: number) => Math.abs(starts[entry] - starts[entry - 1] - stepMs) > 0.1 * stepMs;
  return names.flatMap((name, column) => {
    const isIdentity = IDENTITY.test(wordsOf(name)) && !BAND.test(wordsOf(name));
    const labelAt = (entry: number) => table.rows[rows[entry]][column] ?? "";
    if (summed.includes(column) || (!isIdentity && (isValue(labelAt(0)) || stepMs >= DAY_MS))) return [];
    const count = isIdentity ? rows.length : Math.min(rows.length, SAMPLE_ROWS);
    const labels = new Set([labelAt(0)]);
    let [turns, unevenTurns] = [0, 0];
    for (let entry = 1; entry < count && labels.size <= SAMPLE_ROWS; entry++) {
      if (labelAt(entry) === labelAt(entry - 1) || labelAt(entry) === "" || labelAt(entry - 1) === "") continue;
      // A label's first turn is no sign: a meter may have been replaced.
      if (labels.has(labelAt(entry)))
        [turns, unevenTurns] = [turns + 1, unevenTurns + Number(isUneven(entry) || isUneven(entry + 1))];
      labels.add(labelAt(entry));
    }
    const alternates = turns >= Math.max(6, 0.6 * count);
    const isMeasure = [...labels].some(isValue) && (labels.size > 50 || !/\bid$/.test(wordsOf(name)));
    if (isMeasure || labels.size * 2 > count) return [];
    const advice = stackedAdvice(name, [...labels]);
    if (isIdentity && (alternates || (turns >= 2 && unevenTurns * 2 > turns))) throw fileError(file, line, advice);
    const mayBeStacked = alternates && labels.size <= 6 && ![...labels].some((label) => /^\w?\d+$/.test(`${label}`));
    return mayBeStacked ? [located(file, line, `The rows are read as one series, which may be wrong. ${advice}`)] : [];
  });
}
