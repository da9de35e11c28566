import { type Command, Option } from "commander";
import { addDays, dayAt } from "../core/series/horizon.ts";
import { isZone } from "../core/series/zone.ts";
import type { TemplateName } from "../core/starters/index.ts";
import { jsonOption, parseZone } from "./options.ts";
import { printResult } from "./output.ts";
import { printable } from "./text.ts";

const TEMPLATE_NAMES: TemplateName[] = ["factory", "heat-plant", "depot", "island"];

interface InitOptions {
  template?: TemplateName;
  from?: string[];
  timezone?: string;
  json: boolean;
}

export function register(program: Command): void {
  const template = new Option("--template <plant>", "a kind of plant to start from (default: two linked sites)");
  program
    .command("init")
    .description("write a commented case: a plant with synthetic data that covers tomorrow, or a draft from your files")
    .argument("<dir>", "the folder to write it in; no file is overwritten")
    .addOption(template.choices(TEMPLATE_NAMES).conflicts("from"))
    .option("--from <file...>", "draft the case from your own meter exports and prices")
    .option("--timezone <zone>", "the case's zone (default: this computer's)", parseZone)
    .addOption(jsonOption())
    .addHelpText(
      "after",
      "\nExamples:\n  leeway init site --template factory\n  leeway init site --from meter.csv prices.csv",
    )
    .action(init);
}

async function init(folder: string, { template, from, timezone = localZone(), json }: InitOptions): Promise<void> {
  const { writeDraft, writeStarter } = await import("../app/init.ts");
  if (from) {
    const draft = await writeDraft(folder, from, timezone);
    printResult(json, draft, draft.files);
    const next = draft.backtest
      ? backtestHint(draft.files[0], draft.backtest)
      : "The files share too few days for a backtest. It needs two weeks of load, and then days with both load and prices.";
    const guesses = draft.guesses.map((guess) => `  ${guess}`);
    console.error(printable(["Guessed, for you to check in the case:", ...guesses, next].join("\n")));
    return;
  }
  const today = dayAt(Date.now(), timezone);
  const files = await writeStarter(folder, today, timezone, template);
  printResult(json, { files }, files);
  console.error(`The data is synthetic. To plan tomorrow:\n  leeway run ${shellWord(files[0])} --out out`);
  console.error(backtestHint(files[0], { from: addDays(today, -7), to: addDays(today, -1) }));
}

function backtestHint(caseFile: string, { from, to }: { from: string; to: string }): string {
  const command = `leeway backtest ${shellWord(caseFile)} --from ${from} --to ${to} --out backtest`;
  return `To see what it would have saved:\n  ${command}`;
}

function shellWord(text: string): string {
  return /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

function localZone(): string {
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  return timeZone && isZone(timeZone) ? timeZone : "UTC";
}
