import { resolve } from "node:path";
import type { Command } from "commander";
import type { DayBids } from "../core/auction/day-bids.ts";
import { mean, total } from "../core/numbers.ts";
import { attended } from "./attended.ts";
import { addSharedOptions, dayOption, noWorkerOption, sharedOptions } from "./options.ts";
import { outFolder } from "./out.ts";
import { printResult } from "./output.ts";
import { attention, figure } from "./text.ts";

export function register(program: Command): void {
  const command = program
    .command("bid")
    .description("choose a day's bids for the day-ahead auction, before its prices are known")
    .argument("<case>", "the case file, with an auction")
    .addOption(dayOption())
    .requiredOption("--out <dir>", "gets bids.csv, blocks.csv, nordpool.json, bids.json and report.html");
  addSharedOptions(command)
    .addOption(noWorkerOption())
    .addHelpText("after", "\nExample:\n  leeway bid site/case.yaml --day 2026-03-01 --out bids")
    .action(async (caseFile: string, { day, out, worker }) => {
      const { json, ...shared } = sharedOptions(command);
      const write = await outFolder(out, "set of bids", { cases: [caseFile] });
      const [{ bidDay }, { BID_FILES }] = await Promise.all([
        import("../app/bid.ts"),
        import("../activities/schedules/bids.ts"),
      ]);
      const bids = await attended((session) =>
        bidDay(caseFile, { ...shared, day, worker, runKey: resolve(out), ...session }),
      );
      const texts = Object.entries(BID_FILES).map(([name, textOf]) => [name, () => textOf(bids)]);
      const files = await write(Object.fromEntries(texts));
      const { runId, name, closesAt, risk, warnings } = bids;
      printResult(json, { runId, name, day: bids.day, closesAt, risk, warnings, files }, describe(bids, files));
    });
}

function describe({ name, day, closesAt, currency, microgrids, prices, risk, warnings }: DayBids, files: string[]) {
  const count = (part: "curves" | "blocks") => `${total(microgrids.map((site) => site[part].length))} ${part}`;
  const money = (amount: number) => `${figure(amount, 2)} ${currency}`;
  return [
    `${name}: ${count("curves")} and ${count("blocks")} for ${day}. The gate closes at ${closesAt}.`,
    ...(prices && risk
      ? [
          `  Forecast price    ${money(1000 * mean(prices.forecast))}/MWh`,
          `  Paid at auction   ${money(risk.payment.low)} to ${money(risk.payment.high)}`,
          `  If not delivered  up to ${money(risk.undelivered.most)} lost`,
        ]
      : []),
    ...attention(warnings, "bids.json"),
    `Wrote ${files.join(", ")}`,
  ];
}
