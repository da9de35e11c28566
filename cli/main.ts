#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { Command, CommanderError } from "commander";
import { tolerateSharedOptions } from "./options.ts";

const COMMANDS: (() => Promise<{ register(program: Command): void }>)[] = [
  // One line a command, in the order of --help.
  () => import("./init.ts"),
  () => import("./check.ts"),
  () => import("./bill.ts"),
  () => import("./run.ts"),
  () => import("./replan.ts"),
  () => import("./bid.ts"),
  () => import("./forecast.ts"),
  () => import("./backtest.ts"),
  () => import("./compare.ts"),
  () => import("./size.ts"),
  () => import("./study.ts"),
  () => import("./schedule.ts"),
  () => import("./statement.ts"),
  () => import("./read.ts"),
  () => import("./export.ts"),
  () => import("./serve.ts"),
  () => import("./worker.ts"),
  () => import("./key.ts"),
  () => import("./runs.ts"),
  () => import("./audit.ts"),
  () => import("./cancel.ts"),
  () => import("./prune.ts"),
  () => import("./doctor.ts"),
];

const NEEDS_NO_ENGINE = [
  "init",
  "check",
  "bill",
  "read",
  "export",
  "statement",
  "runs",
  "audit",
  "cancel",
  "prune",
  "doctor",
];

const BAD_INPUT = 2;
/** By name, since an error that has crossed a thread or a workflow is no longer an instance of its class. */
const EXIT_STATUS: Record<string, number> = { InputError: BAD_INPUT, InfeasibleError: 3 };

// A reader that has seen enough, such as `head`, closes the pipe. That is no failure, and the work must still finish.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") process.exit(1);
  });
}
process.on("uncaughtException", (error) => process.exit(report(error)));
// With its usual inlining, V8 spends half a backtest's time compiling, and the code runs unoptimised meanwhile.
setFlagsFromString("--max-inlined-bytecode-size-cumulative=150");

try {
  await (await buildProgram()).parseAsync();
} catch (error) {
  process.exitCode = report(error);
  // Whatever the failure left stuck must not keep the command from ending.
  setTimeout(() => process.exit(), 2000).unref();
}

async function buildProgram(): Promise<Command> {
  const manifest = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));
  const program = new Command("leeway")
    .description(manifest.description)
    .version(manifest.version)
    .exitOverride()
    .showHelpAfterError("Add --help for the options and an example.")
    .addHelpText("after", "\nExample:\n  leeway init site && leeway run site/case.yaml --out out");
  for (const load of COMMANDS) (await load()).register(program);
  for (const command of program.commands) if (NEEDS_NO_ENGINE.includes(command.name())) tolerateSharedOptions(command);
  return program;
}

/** Says what went wrong, with a stack trace only under LEEWAY_DEBUG, and gives the exit status. */
function report(error: unknown): number {
  // Commander has already printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  if (process.env.LEEWAY_DEBUG) console.error(error);
  else console.error(error instanceof Error ? error.message : String(error));
  return (error instanceof Error && EXIT_STATUS[error.name]) || 1;
}
