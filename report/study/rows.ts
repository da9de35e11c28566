import { total } from "../../core/numbers.ts";
import { article } from "../page/blocks.ts";
import type { Content } from "../page/html.ts";

type Figures<Field extends string> = readonly Record<Field, number | null>[];

/** Rows by a field's values, in the order in which those first appear. */
export function groupsOf<Row, Field extends keyof Row>(rows: readonly Row[], field: Field): [Row[Field], Row[]][] {
  const values = [...new Set(rows.map((row) => row[field]))];
  return values.map((value) => [value, rows.filter((row) => row[field] === value)]);
}

/** Null where a row has no figure: a sum of some could not be compared with a sum of all. */
export function sumOf<Field extends string>(rows: Figures<NoInfer<Field>>, field: Field): number | null {
  const known = rows.flatMap((row) => row[field] ?? []);
  return rows.length > 0 && known.length === rows.length ? total(known) : null;
}

export function meanOf<Field extends string>(rows: Figures<NoInfer<Field>>, field: Field): number | null {
  const sum = sumOf(rows, field);
  return sum === null ? null : sum / rows.length;
}

/** A part for each microgrid. As in the article, one is shown; the others are a click away. */
export function perMicrogrid<Row extends { microgrid: string }>(
  rows: readonly Row[],
  draw: (rows: Row[], microgrid: string) => Content,
): Content {
  return groupsOf(rows, "microgrid").map(([microgrid, own], index) =>
    article({ name: microgrid, start: index === 0 ? "open" : "closed" }, draw(own, microgrid)),
  );
}
