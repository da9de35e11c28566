import type { Command } from "commander";
import type { Statement } from "../core/statement/statement.ts";
import { jsonOption } from "./options.ts";
import { outFolder } from "./out.ts";
import { printResult } from "./output.ts";
import { figure, percent, table } from "./text.ts";

export function register(program: Command): void {
  program
    .command("statement")
    .description("bill a schedule's month from its measurements, with the saving and each member's payment")
    .argument("<id>", "the schedule")
    .requiredOption("--month <YYYY-MM>", "the month, which need not be over")
    .option("--out <folder>", "also write statement.json, statement.csv and report.html there")
    .addOption(jsonOption())
    .addHelpText("after", "\nExample:\n  leeway statement site --month 2026-03 --out march")
    .action(async (id: string, { month, out, json }: { month: string; out?: string; json: boolean }) => {
      const write = out === undefined ? undefined : await outFolder(out, "statement", { cases: [] });
      const { statement, STATEMENT_FILES } = await import("../app/statement.ts");
      const result = await statement(id, month);
      const texts = Object.entries(STATEMENT_FILES).map(([name, textOf]) => [name, () => textOf(result)]);
      const paths = (await write?.(Object.fromEntries(texts))) ?? [];
      printResult(json, result, [...describe(result), ...paths]);
    });
}

function describe(own: Statement): string[] {
  const { name, month, currency, parts, rulesParts, members, gaps } = own;
  const row = (label: string, ...amounts: (number | null)[]) => [
    label,
    ...[0, 1]
      .map((at) => amounts[at])
      .map((one) => (one === undefined ? "" : one === null ? "unknown" : figure(one, 2))),
  ];
  return [
    `${name}: ${month} in ${currency}, with ${percent(own.measuredShare)} of its steps measured`,
    ...table([
      ["", "metered", "simple rule"],
      ...Object.entries(parts).map(([part, amount]) => row(part, amount, rulesParts[part as keyof typeof parts])),
      row("total", own.total, own.rulesCost),
      row("more in stores and flexible loads", own.storedValue),
      row("saved", own.saving),
      row("kg CO2", own.emissionsKg, own.rulesEmissionsKg),
      ...(members.length > 1 ? members.map(({ id, payment }) => row(`${id} pays`, payment)) : []),
    ]),
    ...(own.yardstick ? [`The best simple rule is ${own.yardstick}.`] : []),
    ...(gaps.length > 0 ? [`Gaps: ${gaps.length}, the first from ${gaps[0].from} until ${gaps[0].until}.`] : []),
    ...own.warnings,
  ];
}
