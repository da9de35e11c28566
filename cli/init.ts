import { type Command, Option } from "commander";
import { InputError } from "../core/errors.ts";
import { addDays, dayAt } from "../core/series/horizon.ts";
import type { FileOptions } from "../core/series/spec.ts";
import { isZone } from "../core/series/zone.ts";
import type { TemplateName } from "../core/starters/index.ts";
import { jsonOption, parseWhere, parseZone } from "./options.ts";
import { printResult } from "./output.ts";
import { printable } from "./text.ts";

const TEMPLATE_NAMES: TemplateName[] = ["factory", "heat-plant", "depot", "island"];

interface InitOptions
  extends Pick<FileOptions, "sheet" | "where" | "timeColumn" | "dateOrder" | "decimal" | "encoding"> {
  fileTimezone?: string;
  template?: TemplateName;
  from?: string[];
  tariff?: string;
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
    .option("--tariff <file>", "with --from: your tariff, as a file of the US Utility Rate Database")
    .option("--timezone <zone>", "the case's zone (default: this computer's)", parseZone)
    .addOption(jsonOption())
    .optionsGroup("For those files whose reading asks for them:")
    .option("--file-timezone <zone>", "zone of the stamps, where it is not the case's", parseZone)
    .option("--sheet <name>", "the one sheet to draft from")
    .option("--where <column=value>", "the rows to draft from, such as those of one meter", parseWhere)
    .option("--time-column <name>", "the column that holds the time")
    .addOption(new Option("--date-order <order>", "order of day, month and year").choices(["dmy", "mdy", "ymd"]))
    .addOption(new Option("--decimal <mark>", "the decimal mark").choices([".", ","]))
    .option("--encoding <name>", "encoding of a text file, such as windows-1250")
    .addHelpText(
      "after",
      "\nExamples:\n  leeway init site --template factory\n  leeway init site --from meter.csv prices.csv",
    )
    .action(init);
}

async function init(folder: string, options: InitOptions): Promise<void> {
  const { template, from, tariff, timezone = localZone(), json, fileTimezone, ...answers } = options;
  const { writeDraft, writeStarter } = await import("../app/init.ts");
  if (tariff && !from) throw new InputError("--tariff  It needs your meter's export too, in --from.");
  if (from) {
    const draft = await writeDraft(folder, from, timezone, { ...answers, timezone: fileTimezone }, tariff).catch(
      (error) => {
        throw error instanceof InputError
          ? new InputError(error.message.replaceAll("(--timezone)", "(--file-timezone)"))
          : error;
      },
    );
    printResult(json, draft, draft.files);
    const next = draft.backtest
      ? backtestHint(draft.files[0], draft.backtest)
      : "The files share too few days for a backtest. It needs two weeks of load, and then days with both load and prices.";
    const under = (heading: string, lines: string[]) => (lines.length > 0 ? [[heading, ...lines].join("\n  ")] : []);
    const guesses = under("Guessed, for you to check in the case:", draft.guesses);
    const doubts = under("The case runs once you have settled this beside the file's name there:", draft.doubts);
    console.error(printable([...guesses, ...doubts, next].join("\n")));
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
