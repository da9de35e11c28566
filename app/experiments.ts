import type { StoredBacktest } from "../activities/backtest/stages.ts";
import type { ArtifactRef } from "../core/artifact.ts";
import { type Backtest, WAYS, type Way } from "../core/backtest/result.ts";
import { InputError } from "../core/errors.ts";
import type { SolveSettings } from "../core/site/problem.ts";
import type { Study } from "../core/study/result.ts";
import type { BacktestRequest } from "../workflows/backtest.ts";
import { ingestDays } from "../workflows/forecast.ts";
import type { Activities } from "../workflows/stages/index.ts";
import { checkDays, type ForecastOptions, solveSettings, tellNotes } from "./plan.ts";
import { type Session, type SessionOptions, withSession } from "./session.ts";

export interface BacktestOptions extends ForecastOptions, Partial<SolveSettings> {
  /** Learn each series again after this many days. Default: learn once, before `from`. */
  retrainDays?: number;
  /** Default: those that tell something about the case. */
  ways?: readonly Way[];
  /** Takes the text of steps.csv. */
  onSteps?: (csv: string) => void;
  /** Takes those of bids.csv and blocks.csv, where Leeway bid in an auction. */
  onBids?: (bidsCsv: string, blocksCsv: string) => void;
}

export interface StudyOptions extends SessionOptions, Partial<SolveSettings> {
  /** The first and last day to test wind on, as YYYY-MM-DD. Default: the last 22 % of the history, up to 140 days. */
  from?: string;
  to?: string;
  /** The one day to plan. Default: with learnt wind, `days` of the held-out ones; else as for `planDay`. */
  day?: string;
  /** Default: 1. */
  days?: number;
  /** Default: 1. */
  seed?: number;
}

/** Lives past days in several ways and bills each on what happened, as `leeway backtest` does. */
export function backtest(caseFile: string, options: BacktestOptions): Promise<Backtest> {
  return withSession(options, async (session) => {
    const { from, to, seed = 1, retrainDays } = options;
    checkDays(from, to);
    const { casePath, inputs, apart } = await session.snapshot(caseFile, options);
    refuseOwnersApart(caseFile, apart, "backtest");
    const ways = options.ways
      ? checkedWays(options.ways)
      : await session.localEngine().activities().chooseWays({ inputs, from, to });
    const request = { casePath, inputs, from, to, seed, retrainDays, ways, settings: solveSettings(options) };
    const result = await session.run("backtest", request, (activities) =>
      checkPast(session, activities, request, options),
    );
    const { steps, bids, ...simulated } = await session.artifacts.getJson<StoredBacktest>(result.backtest);
    const textOf = async (ref: ArtifactRef) => new TextDecoder().decode(await session.artifacts.getBytes(ref));
    options.onSteps?.(await textOf(steps));
    if (bids) options.onBids?.(await textOf(bids[0]), await textOf(bids[1]));
    return simulated;
  });
}

/** Reads all that a run over past days will, and tells its notes. */
export async function checkPast(
  session: Session,
  activities: Activities,
  request: Omit<BacktestRequest, "runId" | "ways">,
  options: SessionOptions,
): Promise<void> {
  await activities.checkBacktest(request);
  const { day } = await activities.readDay({ inputs: request.inputs, day: request.from });
  await tellNotes(session, [day, ...(await ingestDays(activities, { ...request, isPast: true }))], options);
}

export function checkedWays(asked: readonly string[]): Way[] {
  const strange = asked.find((name) => !WAYS.some((way) => way === name));
  if (strange === undefined && asked.length > 0) return WAYS.filter((way) => asked.includes(way));
  throw new InputError(
    `--ways  ${strange ? `"${strange}" is no way` : "It names no way"}. Choose among ${WAYS.join(", ")}.`,
  );
}

/** Runs the article's experiments on a case, as `leeway study` does. */
export function study(caseFile: string, options: StudyOptions = {}): Promise<Study> {
  return withSession(options, async (session) => {
    const { casePath, inputs: taken, learnt, apart, defaultDay } = await session.snapshot(caseFile);
    const other = learnt.find(({ series }) => series !== "wind");
    if (other) {
      const advice = "Give it as values, or use leeway backtest.";
      throw new InputError(
        `${caseFile}  The study repeats the article, which learns only wind, but ${other.id} learns ${other.series}. ${advice}`,
      );
    }
    refuseOwnersApart(caseFile, apart, "study");
    const { from, to, days: count = 1, seed = 1 } = options;
    const isLearnt = learnt.length > 0;
    if (!isLearnt && (from !== undefined || to !== undefined || count > 1)) {
      throw new InputError(
        `${caseFile}  No wind is learnt, so no days are held out. Drop --from, --to and --days; --day chooses the day.`,
      );
    }
    const day = options.day ?? (isLearnt ? undefined : (defaultDay ?? undefined));
    const [first, last] = [from ?? day, to ?? day];
    if (taken.feeds && !(first && last))
      throw new InputError(`${caseFile}  Its feeds need days. Give --from and --to.`);
    const inputs = first && last ? await session.withFeeds(taken, { from: first, to: last }) : taken;
    const request = { casePath, inputs, seed, days: { from, to, day, count }, settings: solveSettings(options) };
    const result = await session.run("study", request, async (activities) => {
      const { heldOut } = await activities.planStudy(request);
      if (!heldOut) return;
      const opening = { inputs, seed, from: heldOut.from, to: heldOut.from, isPast: true };
      await tellNotes(session, await ingestDays(activities, opening), options);
    });
    return session.artifacts.getJson<Study>(result.study);
  });
}

export function refuseOwnersApart(caseFile: string, apart: string[], kind: string): void {
  if (apart.length === 0) return;
  throw new InputError(
    `${caseFile}  The data of ${apart.join(", ")} is kept by an owner's worker, and a ${kind} needs it all in one place.`,
  );
}
