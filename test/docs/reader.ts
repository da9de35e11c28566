/** What a reader of the manual has and does. */
import { expect } from "vitest";
import { addDays } from "../../core/series/horizon.ts";
import { syntheticFiles } from "../../core/synthetic/index.ts";
import { leeway } from "../support/index.ts";

/** A meter read until 11 March 2025, and prices for one day more. */
export function userExports() {
  const site = { id: "site", occupants: "workplace", peakElectricKw: 600, peakHeatKw: 350 };
  const files = syntheticFiles([site], { firstDay: "2025-01-01", lastDay: "2025-03-12", timezone: "UTC" }, 1);
  return { "meter.csv": files.get("site.csv").replace(/^2025-03-12.*\n/gm, ""), "prices.csv": files.get("prices.csv") };
}

/** This and the next are the departures from the pages, to keep the tests short. */
export function trainedBriefly(caseText) {
  return caseText
    .replace(/^( +)history:/gm, "$1trainingSteps: 40\n$&")
    .replaceAll("{ history:", "{ trainingSteps: 40, history:");
}

/** A period is cut to its last three days. */
function shortened(args) {
  const [from, to] = ["--from", "--to"].map((flag) => args.indexOf(flag) + 1);
  return from && to ? args.with(from, [args[from], addDays(args[to], -2)].sort()[1]) : args;
}

/** Runs a command that must succeed, and gives what it printed. */
export async function typeIn(written, cwd) {
  const args = shortened(written);
  const { status, stdout, stderr } = await leeway(args, { cwd });
  expect(status, `leeway ${args.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}
