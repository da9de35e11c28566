import { mean } from "../../core/numbers.ts";

/** Starts a table in Markdown. */
export function heading(title: string, columns: string[]): void {
  console.log(`\n## ${title}\n`);
  row(columns);
  console.log(`${"|---".repeat(columns.length)}|`);
}

export function row(cells: (string | number | null | undefined)[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

export function ratio(label: string, ratios: number[]): void {
  if (ratios.length === 0) return;
  const over = ratios.length > 1 ? ` (geometric mean of ${ratios.length})` : "";
  console.log(`\n${label}: ${Math.exp(mean(ratios.map(Math.log))).toFixed(2)}${over}`);
}
