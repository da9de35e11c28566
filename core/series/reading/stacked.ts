import { listed, located, option, quoted } from "../messages.ts";
import type { Doubt } from "../series.ts";
import { isUnit } from "../units.ts";
import { wordsOf } from "../words.ts";
import { DAY_MS } from "../zone.ts";
import { type Cell, SeveralSeries } from "./sheet.ts";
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

export function stackedError(message: string, name: string, labels: readonly Cell[]): SeveralSeries {
  return new SeveralSeries(
    message,
    labels.map((label) => ({ where: { [name]: label } })),
  );
}

/**
 * Finds series that share a column although their stamps never meet. Labels that take turns in long, even runs, as
 * tariff bands do, are one series. A column named like an identity is refused; any other brings a doubt.
 */
export function checkInterleaved(table: Table, rows: Int32Array, starts: Float64Array, stepMs: number): Doubt[] {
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
    if (isMeasure || [...labels].every((label) => isUnit(`${label}`)) || labels.size * 2 > count) return [];
    const advice = stackedAdvice(name, [...labels]);
    if (isIdentity && (alternates || (turns >= 2 && unevenTurns * 2 > turns)))
      throw stackedError(located(file, line, advice), name, [...labels]);
    // Remarks that change at random, as on the weather, do not take turns on every row.
    const mayBeStacked =
      alternates &&
      (turns >= 0.9 * count || unevenTurns * 2 > turns) &&
      labels.size <= 6 &&
      ![...labels].some((label) => /^\w?\d+$/.test(`${label}`));
    const text = located(file, line, `${advice} If the rows are one series after all, list every value there.`);
    return mayBeStacked ? [{ option: "where", text }] : [];
  });
}
