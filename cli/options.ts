import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../core/errors.ts";
import { addDays } from "../core/series/horizon.ts";
import type { FileOptions } from "../core/series/spec.ts";
import { isZone } from "../core/series/zone.ts";
import type { SolveSettings } from "../core/site/problem.ts";
import { DEFAULT_OWNER_TIMEOUT_SECONDS } from "../workflows/requests.ts";

/** The options that every planning command takes. */
export interface SharedOptions extends SolveSettings {
  /** Absent unless it was typed: only then may a run fall back from Temporal to inline. */
  engine?: "temporal" | "inline";
  seed: number;
  json: boolean;
}

export function addSharedOptions(command: Command): Command {
  const engine = new Option("--engine <engine>", "where the stages run (default: temporal; inline needs no server)");
  const coordination = new Option("--coordination <method>", "how microgrids agree on tie-line flows");
  const algorithm = new Option("--algorithm <name>", "how each robust problem is solved");
  return command
    .addOption(engine.choices(["temporal", "inline"]))
    .addOption(coordination.choices(["admm", "central", "none"]).default("admm"))
    .addOption(algorithm.choices(["fast", "textbook"]).default("fast"))
    .option("--gap <fraction>", "relative gap at which the search may stop, such as 0.01 for 1 %", parseFraction)
    .option("--time-limit <seconds>", "return the best verified plan after this much solving", parsePositive)
    .addOption(seedOption())
    .addOption(jsonOption());
}

/** Lets a command take the shared options that do not bear on it, unlisted, so that one set serves a whole script. */
export function tolerateSharedOptions(command: Command): void {
  for (const option of addSharedOptions(command.createCommand()).options) {
    if (!command.options.some(({ long }) => long === option.long))
      command.addOption(option.default(undefined).hideHelp());
  }
}

/** The values of the options that `addSharedOptions` added. */
export function sharedOptions(command: Command): SharedOptions {
  const { engine, coordination, algorithm, gap, timeLimit, seed, json } = command.opts();
  return { engine, coordination, algorithm, gap, timeLimitSeconds: timeLimit, seed, json };
}

export function jsonOption(): Option {
  return new Option("--json", "print the result as JSON").default(false);
}

export function seedOption(): Option {
  return new Option("--seed <number>", "seed of all that is random").argParser(parseSeed).default(1);
}

export function dayOption(): Option {
  const description = "the delivery day (default: tomorrow in the case's zone; none if every series is inline)";
  return new Option("--day <YYYY-MM-DD>", description).argParser(parseDay);
}

export function allowOption(): Option {
  const summary = "a folder for the cases and plans of schedules that were added with another store; may be repeated";
  return new Option("--allow <dir>", summary).argParser((dir, dirs: string[] = []) => [...dirs, dir]);
}

export function ownerTimeoutOption(): Option {
  const description = "go on without an owner apart that takes longer than this to answer";
  return new Option("--owner-timeout <seconds>", description)
    .argParser(parsePositive)
    .default(DEFAULT_OWNER_TIMEOUT_SECONDS);
}

export function retrainOption(): Option {
  const description = "learn again after this many days (default: once, before --from)";
  return new Option("--retrain <days>", description).argParser(parseCount);
}

export function noWorkerOption(): Option {
  return new Option("--no-worker", "leave the work to leeway serve or leeway worker").implies({ engine: "temporal" });
}

/** Adds the required `--from` and `--to`. */
export function addDayRange(command: Command): Command {
  return command
    .requiredOption("--from <YYYY-MM-DD>", "the first day", parseDay)
    .requiredOption("--to <YYYY-MM-DD>", "the last day, included", parseDay)
    .hook("preAction", () => {
      const { from, to } = command.opts();
      if (from > to) throw new InputError(`--from ${from} is after --to ${to}.`);
    });
}

export function parseDay(text: string): string {
  try {
    return addDays(text, 0);
  } catch {
    throw new InvalidArgumentError("Give a day of the calendar as YYYY-MM-DD.");
  }
}

export function parseZone(text: string): string {
  if (!isZone(text)) throw new InvalidArgumentError("Give a zone's name, such as Europe/Berlin or UTC.");
  return text;
}

export function parsePositive(text: string): number {
  return parseNumber(text, (value) => value > 0, "Give a number above 0.");
}

export function parseCount(text: string): number {
  if (!/^[1-9]\d{0,5}$/.test(text)) throw new InvalidArgumentError("Give a whole number of days, 1 or more.");
  return Number(text);
}

export function parseAmount(text: string): number {
  return parseNumber(text, (value) => value >= 0, "Give a number, 0 or more.");
}

export function parseFraction(text: string): number {
  return parseNumber(text, (value) => value >= 0 && value < 1, "Give a fraction from 0 to below 1: 0.01 is 1 %.");
}

function parseSeed(text: string): number {
  return parseNumber(text, (value) => value === value >>> 0, "Give a whole number from 0 to 4294967295.");
}

function parseNumber(text: string, isAllowed: (value: number) => boolean, advice: string): number {
  const value = text.trim() === "" ? Number.NaN : Number(text);
  if (!Number.isFinite(value) || !isAllowed(value)) throw new InvalidArgumentError(advice);
  return value;
}

export function parseWhere(text: string, earlier: FileOptions["where"]): FileOptions["where"] {
  const at = text.indexOf("=");
  if (at < 1) throw new InvalidArgumentError("Write it as COLUMN=VALUE, such as Turbine=T1.");
  const [name, value] = [text.slice(0, at), text.slice(at + 1)];
  return { ...earlier, [name]: earlier && Object.hasOwn(earlier, name) ? [earlier[name], value].flat() : value };
}
