import type { Progress } from "../activities/runtime/stage.ts";
import { printable } from "./text.ts";

const BAR_WIDTH = 20;
const MOST_LINES = 8;
/** A log gets a task's first report, and then one at most this often. */
const LOG_PAUSE_MS = 5000;

export interface Display {
  show(working: Progress[]): void;
  /** A line that stays. */
  note(line: string): void;
  clear(): void;
}

interface Output {
  write(text: string): unknown;
  isTTY?: boolean;
  columns?: number;
}

/** Bars on a terminal, plain lines in a log. */
export function progressDisplay(output: Output = process.stderr, env = process.env): Display {
  return output.isTTY && env.TERM !== "dumb" ? bars(output) : lines(output);
}

function bars(output: Output): Display {
  let drawn: string[] = [];
  const draw = (rows: string[], above = "") => {
    const erase = drawn.length > 0 ? `\x1b[${drawn.length}A\x1b[0J` : "";
    output.write(erase + above + rows.map((row) => `${row}\n`).join(""));
    drawn = rows;
  };
  return {
    show(working) {
      const rows = distinct(working).map((progress) => describe(progress, bar(progress.share)));
      const more = rows.length > MOST_LINES ? [`… and ${rows.length - MOST_LINES} more`] : [];
      // A row that wrapped could not be erased by counting rows.
      draw([...rows.slice(0, MOST_LINES), ...more].map((row) => row.slice(0, (output.columns || 80) - 1)));
    },
    note: (line) => draw(drawn, `${printable(line)}\n`),
    clear: () => draw([]),
  };
}

function lines(output: Output): Display {
  const last = new Map<string, { atMs: number; line: string }>();
  return {
    show(working) {
      for (const progress of working) {
        const line = describe(progress);
        const before = last.get(progress.task);
        if (before && (before.line === line || Date.now() - before.atMs < LOG_PAUSE_MS)) continue;
        last.set(progress.task, { atMs: Date.now(), line });
        output.write(`${line}\n`);
      }
    },
    note: (line) => output.write(`${printable(line)}\n`),
    clear() {},
  };
}

function distinct(working: Progress[]): Progress[] {
  return [...new Map(working.map((progress) => [progress.task, progress])).values()];
}

function describe({ task, share, detail }: Progress, drawing = ""): string {
  const percent = share === undefined ? "" : `${Math.floor(100 * share)} %`;
  return printable([task, drawing, percent, detail].filter(Boolean).join("  ")).replaceAll("\n", " ");
}

function bar(share?: number): string {
  return share === undefined ? "" : "█".repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
}
