import type { Command } from "commander";
import type { CheckedOwner } from "../app/check.ts";
import type { LocalMicrogrid, RemoteMicrogrid } from "../core/case/index.ts";
import { dayOption } from "./options.ts";

export function register(program: Command): void {
  program
    .command("check")
    .description("validate a case and its files without solving")
    .argument("<case>", "the case file, YAML or JSON")
    .addOption(dayOption())
    .option("--owner", "check an owner's own case, which needs no prices or lines")
    .option("--json", "print the case with every series as an inline array for that day")
    .addHelpText("after", "\nExample:\n  leeway check site/case.yaml --json")
    .action(check);
}

async function check(path: string, options: { day?: string; owner?: boolean; json?: boolean }): Promise<void> {
  const { checkCase, checkOwner } = await import("../app/check.ts");
  const { defaultDay, inlineCase, openCase } = await import("../activities/case/index.ts");
  const opened = await openCase(path);
  const day = options.day ?? defaultDay(opened, new Date());
  const file = await (await import("../app/feeds.ts")).withFetchedFeeds(opened, day);
  const checked = await (options.owner ? checkOwner : checkCase)(file, day);
  for (const note of checked.notes) console.error(`Note: ${note}`);
  for (const warning of checked.warnings) console.error(`Warning: ${warning}`);
  console.log(options.json ? readableJson(await inlineCase(file, day)) : summary(path, checked));
}

/** Indented, but with each array of numbers on one line. */
function readableJson(value: object): string {
  return JSON.stringify(value, null, 2).replace(/\[\n[-+\d\s.,e]+\]/g, (list) => JSON.stringify(JSON.parse(list)));
}

function summary(path: string, { market, microgrids, tieLines }: CheckedOwner): string {
  const { day, timezone, steps, stepMinutes } = market.horizon;
  const idWidth = Math.max(...microgrids.map(({ id }) => id.length));
  return [
    `${path} is valid${day ? ` for ${day} (${timezone})` : ""}: ${steps} steps of ${stepMinutes} minutes.`,
    ...microgrids.map((entry) => `  ${entry.id.padEnd(idWidth)}  ${describe(entry)}`),
    ...tieLines.map(({ from, to, maxKw }) => `  ${from} – ${to}  line of ${kw(maxKw)}`),
  ].join("\n");
}

function describe(entry: LocalMicrogrid | RemoteMicrogrid): string {
  if ("taskQueue" in entry) return `held by its owner, on the task queue ${entry.taskQueue}`;
  const { load, devices, outlooks } = entry.microgrid;
  const peak = (values: number[]) => kw(Math.max(...values));
  const loads = Object.entries(load).flatMap(([carrier, values]) =>
    values.some(Boolean) ? `${peak(values)} ${carrier}` : [],
  );
  const parts = [
    loads.length > 0 && `peak load ${loads.join(" and ")}`,
    devices.map(({ id }) => id).join(", ") || "no devices",
    ...Object.entries(outlooks).map(([series, { upper }]) => `${series} given, up to ${peak(upper)}`),
    ...entry.learnt.map((series) => `${series} to be learnt`),
  ];
  return parts.filter(Boolean).join("; ");
}

function kw(value: number): string {
  return `${value.toLocaleString("en-GB", { maximumFractionDigits: 1 })} kW`;
}
