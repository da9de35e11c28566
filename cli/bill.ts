import type { Command } from "commander";
import type { Invoice } from "../core/simulate/invoice.ts";
import { addDayRange, jsonOption } from "./options.ts";
import { printResult } from "./output.ts";
import { figure, table } from "./text.ts";

export function register(program: Command): void {
  const command = program
    .command("bill")
    .description("bill the measured load line by line, to hold against an invoice")
    .argument("<case>", "the case file");
  addDayRange(command)
    .addOption(jsonOption())
    .addHelpText("after", "\nExample:\n  leeway bill site/case.yaml --from 2026-01-01 --to 2026-01-31")
    .action(async (caseFile: string, { from, to, json }) => {
      const invoice = await (await import("../app/bill.ts")).bill(caseFile, { from, to });
      printResult(json, invoice, describe(invoice));
    });
}

function describe({ name, currency, from, to, total, parts, months, warnings }: Invoice): string[] {
  const isGroup = new Set(months.flatMap(({ lines }) => lines.map(({ microgrid }) => microgrid))).size > 1;
  const rows = months.flatMap((month) => [
    [month.month, "", figure(month.total, 2)],
    ...month.lines.map((line) => [
      `  ${isGroup ? `${line.microgrid}: ` : ""}${line.name}`,
      line.quantity === undefined ? "" : `${figure(line.quantity, 2)} ${line.unit?.padEnd(5)}`,
      figure(line.amount, 2),
    ]),
  ]);
  return [
    `${name}: the bill from ${from} to ${to} in ${currency}, with every device idle but sun and wind`,
    ...table([
      ...rows,
      ["Energy", "", figure(parts.energy, 2)],
      ["Demand", "", figure(parts.peak, 2)],
      ["Fixed and minimum", "", figure(parts.fixed, 2)],
      ["Total", "", figure(total, 2)],
    ]),
    ...warnings,
  ];
}
