import { resolve } from "node:path";
import type { Client } from "@temporalio/client";
import { type Command, InvalidArgumentError } from "commander";
import { causeOf, outcomeOf, type RunSummary } from "../app/run-summary.ts";
import type { ScheduleHealth, ScheduleStatus } from "../app/schedules.ts";
import { InputError } from "../core/errors.ts";
import {
  addDayRange,
  addSharedOptions,
  jsonOption,
  ownerTimeoutOption,
  parsePositive,
  sharedOptions,
} from "./options.ts";
import { checkOut } from "./out.ts";
import { printResult } from "./output.ts";

type Schedules = typeof import("../app/schedules.ts");

const ADD_EXAMPLE = "add site/case.yaml --at 10:30 --out plans";
const MOST_DEADLINE_MINUTES = 12 * 60;

export function register(program: Command): void {
  const group = program
    .command("schedule")
    .description("plan the next day, every day")
    .addHelpText("after", example(ADD_EXAMPLE));
  registerAdd(group);
  group
    .command("list")
    .description("show the schedules, with their next runs and how the last ones went")
    .addOption(jsonOption())
    .addHelpText("after", example("list"))
    .action(async ({ json }) => {
      const store = await openStore();
      const found = await connected((schedules, client) => schedules.scheduleHealth(client, store));
      printResult(json, found, [found.map(describe).join("\n") || "There are no schedules."]);
    });
  registerChange(group, "pause", "stop a schedule from firing until it is resumed", "pause", "Paused");
  registerChange(group, "resume", "let a paused schedule fire again", "unpause", "Resumed");
  registerChange(group, "remove", "delete a schedule; its plans stay", "delete", "Removed");
  registerBackfill(group);
}

function registerAdd(group: Command): void {
  const command = group
    .command("add")
    .description("plan a case's next day at the same local time every day")
    .argument("<case>", "the case file, which each run reads afresh")
    .requiredOption("--out <dir>", "each plan goes to DIR/DAY/REVISION")
    .option(
      "--at <HH:MM>",
      "the time of each run, in the case's zone; with an auction, of the bids",
      parseTime,
      "10:00",
    )
    .option("--deadline <minutes>", "how long after that time the plan must be out", parseDeadline, 60)
    .option("--no-fallback", "fail a run whose prices or weather are late, rather than estimate them")
    .option("--id <id>", "the schedule's name (default: the case's)", parseId);
  addSharedOptions(command)
    .addOption(ownerTimeoutOption())
    .addHelpText("after", example(ADD_EXAMPLE))
    .action(async (caseFile: string, { out, at, deadline, id, ownerTimeout, fallback }) => {
      const { json, engine, seed, ...settings } = sharedOptions(command);
      if (engine === "inline") throw new InputError("Schedules are kept by Temporal. Drop --engine inline.");
      await checkOut(out, "folder");
      const { name, everyMinutes, ...source } = await openForSchedule(caseFile, at, settings);
      const timing = { deadlineMinutes: deadline, ownerTimeoutSeconds: ownerTimeout, fallback };
      const schedule = { scheduleId: id ?? idFrom(name), ...source, outDir: resolve(out), ...timing, seed, settings };
      const status = await connected(async (schedules, client) => {
        const added = await schedules.addSchedule(client, schedule, await openStore(), everyMinutes);
        await remindOfWorker(schedules, client);
        return added;
      });
      printResult(json, status, [describe(status)]);
    });
}

function registerChange(
  group: Command,
  name: string,
  summary: string,
  method: "pause" | "unpause" | "delete",
  done: string,
) {
  group
    .command(name)
    .description(summary)
    .argument("<id>", "the schedule")
    .addOption(jsonOption())
    .addHelpText("after", example(`${name} site`))
    .action(async (scheduleId: string, { json }) => {
      await connected(async (schedules, client) => {
        if (method === "delete") return schedules.removeSchedule(client, await openStore(), scheduleId);
        await schedules.describeSchedule(client, scheduleId);
        await (await import("../app/side-schedules.ts")).changeSides(client, scheduleId, method);
        await client.schedule.getHandle(scheduleId)[method]();
      });
      printResult(json, { scheduleId, status: done.toLowerCase() }, [`${done} ${scheduleId}.`]);
    });
}

function registerBackfill(group: Command): void {
  const command = group
    .command("backfill")
    .description("plan delivery days that were missed, or plan them again")
    .argument("<id>", "the schedule");
  addDayRange(command)
    .option("--ahead", "allow days later than tomorrow")
    .addOption(jsonOption())
    .addHelpText("after", example("backfill site --from 2026-03-01 --to 2026-03-07"))
    .action(async (scheduleId: string, { from, to, ahead, json }) => {
      const [{ allowReruns }, { daysFromTo }] = await Promise.all([
        import("../activities/runs/authorisation.ts"),
        import("../core/series/index.ts"),
      ]);
      const { outDir } = await connected(async (schedules, client) => {
        const schedule = await schedules.describeSchedule(client, scheduleId);
        if (!ahead) schedules.refuseDaysAhead(schedule, to);
        await allowReruns(await openStore(), scheduleId, daysFromTo(from, to));
        await schedules.backfill(client, schedule, from, to);
        await remindOfWorker(schedules, client);
        return schedule;
      });
      printResult(json, { scheduleId, from, to, outDir }, [
        `Queued ${from} to ${to}. The plans will appear in ${outDir}.`,
      ]);
    });
}

/** Only the case itself is checked: the files of the days to come need not be there yet. */
async function openForSchedule(
  caseFile: string,
  at: string,
  settings: Pick<ScheduleStatus["settings"], "coordination">,
) {
  const [{ openCase }, { isRemote }, { checkOwnersApart }, { requireKeys }] = await Promise.all([
    import("../activities/case/index.ts"),
    import("../core/case/index.ts"),
    import("../app/plan.ts"),
    import("../core/case/keys.ts"),
  ]);
  const file = await openCase(caseFile);
  const { name, path, spec } = file;
  checkOwnersApart(
    caseFile,
    spec.microgrids.filter(isRemote).map(({ id }) => id),
    settings,
  );
  requireKeys(file);
  const { timezone, intraday, auction, planAt } = spec;
  if (auction && at >= auction.closesAt)
    throw new InputError(`--at ${at}  The bids are made then, so it must be before the gate at ${auction.closesAt}.`);
  const times = auction ? { at: planAt, bids: { at, closesAt: auction.closesAt } } : { at };
  return { name, casePath: path, timezone, everyMinutes: intraday?.everyMinutes, ...times };
}

async function openStore() {
  return (await import("../infra/store/index.ts")).openStore();
}

async function connected<T>(use: (schedules: Schedules, client: Client) => Promise<T>): Promise<T> {
  const { withTemporal } = await import("../infra/temporal/index.ts");
  return withTemporal(async (client) => use(await import("../app/schedules.ts"), client));
}

async function remindOfWorker(schedules: Schedules, client: Client): Promise<void> {
  if (await schedules.hasWorker(client)) return;
  process.stderr.write("No worker is running, so nothing will be planned until leeway serve or leeway worker is.\n");
}

function describe({ scheduleId, at, bids, timezone, next, casePath, outDir, last }: ScheduleHealth): string {
  const state = next ? `next run ${next.time.replace(".000", "")} for ${next.day}` : "paused";
  return `${scheduleId}  daily at ${at} ${timezone}${bids ? `, after bids at ${bids.at}` : ""}, ${state}\n  ${casePath} → ${outDir}${last ? `\n  ${describeLast(last)}` : ""}`;
}

function describeLast(run: RunSummary): string {
  const cause = causeOf(run);
  return `last run ${run.runId} for ${run.day}: ${outcomeOf(run)}${cause ? `. ${cause}` : ""}`;
}

function example(line: string): string {
  return `\nExample:\n  leeway schedule ${line}`;
}

function parseTime(text: string): string {
  if (!/^([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d)?$/.test(text))
    throw new InvalidArgumentError("Write a time as HH:MM, from 00:00 to 23:59.");
  return text.replace(/^\d:/, "0$&");
}

function parseDeadline(text: string): number {
  const minutes = parsePositive(text);
  if (minutes > MOST_DEADLINE_MINUTES) throw new InvalidArgumentError(`Give at most ${MOST_DEADLINE_MINUTES} minutes.`);
  return minutes;
}

function parseId(text: string): string {
  if (text !== idFrom(text))
    throw new InvalidArgumentError("Use up to 50 lower-case letters, digits and single hyphens.");
  return text;
}

/** An id starts every run's id, so it keeps to characters that are safe in a store key and a shell. */
function idFrom(name: string): string {
  return (
    name
      .toLowerCase()
      .slice(0, 50)
      .match(/[a-z0-9]+/g)
      ?.join("-") ?? "daily"
  );
}
