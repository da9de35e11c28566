import { printable } from "./text.ts";

export function printResult(asJson: boolean, result: object, lines: string[]): void {
  process.stdout.write(`${asJson ? JSON.stringify(result, null, 2) : printable(lines.join("\n"))}\n`);
}
