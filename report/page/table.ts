import { type Content, type Html, html } from "./html.ts";

export interface Column {
  heading: string;
  /** Neighbours in one group share a heading above their own. */
  group?: string;
  cells: Content[];
  total?: Content;
  /** Set to the left, unlike numbers. */
  words?: boolean;
}

/** The first column names the rows. A table wider than the page scrolls by itself. */
export function table(given: readonly (Column | false)[], style: "plain" | "dense" = "plain"): Html {
  const columns = given.filter((column) => column !== false);
  const starts = columns.map(({ group }, index) => index > 0 && group !== columns[index - 1].group);
  const classes = columns.map(({ words }, index) => {
    const names = [starts[index] && "start", words && "words"].filter(Boolean).join(" ");
    return names && html` class="${names}"`;
  });
  const row = (cellOf: (column: Column) => Content): Html =>
    html`<tr>${columns.map((column, index) =>
      index === 0 ? html`<th scope="row">${cellOf(column)}</th>` : html`<td${classes[index]}>${cellOf(column)}</td>`,
    )}</tr>\n`;
  const groups = columns.map(({ group }, index) => {
    if (index > 0 && !starts[index]) return false;
    const next = starts.indexOf(true, index + 1);
    return html`<th colspan="${(next < 0 ? columns.length : next) - index}"${classes[index]}>${group}</th>`;
  });
  return html`<div class="scroll" tabindex="0"><table class="${style}">
<thead>${starts.includes(true) && html`<tr class="groups">${groups}</tr>`}
<tr>${columns.map(({ heading }, index) => html`<th scope="col"${classes[index]}>${heading}</th>`)}</tr></thead>
<tbody>${columns[0].cells.map((_, index) => row(({ cells }) => cells[index]))}</tbody>
${columns[0].total !== undefined && html`<tfoot>${row(({ total }) => total)}</tfoot>`}
</table></div>`;
}

/** One field of some rows, which may be missing from a row. */
export function column<Field extends string>(
  rows: readonly Record<NoInfer<Field>, number | null>[],
  field: Field,
  heading: string,
  format: (value: number) => string,
  group?: string,
): Column {
  return { group, heading, cells: rows.map(({ [field]: value }) => (value === null ? NONE : format(value))) };
}

/** A cell that matters less than its neighbours. */
export function muted(content: Content): Html {
  return html`<span class="muted">${content}</span>`;
}

/** The cell of a value that does not exist or is not disclosed. */
export const NONE = muted("–");
