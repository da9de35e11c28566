import { total } from "../numbers.ts";
import type { Problem, SolveSettings } from "../site/problem.ts";
import type { Outcome } from "./day.ts";
import { FILLING_RULE } from "./measured.ts";
import type { PastDay } from "./past.ts";
import { BACKTEST_FORMAT_VERSION, type Backtest, type ByWay, byWay, WAY_LABELS, type Way } from "./result.ts";
import { backtestDay, likelyHeld, summariseWay } from "./summary.ts";

export interface BacktestParts {
  runId: string;
  ways: readonly Way[];
  settings: SolveSettings;
  /** Absent where series were learnt once. */
  retrainDays?: number;
  /** The first day's. */
  problem: Problem;
  days: { day: string; measuredKw: PastDay["measuredKw"]; outcomes: ByWay<Outcome>; warnings: string[] }[];
}

const ABOUT: Record<Way, string> = {
  leeway: "Leeway runs the case as written.",
  forecastOnly: "Forecast only has the same freedom, and plans on the median forecast alone.",
  held: "Held is Leeway's day-ahead plan with no replanning and nothing that responds.",
  rules: "The simple rule is the best of self-consumption, a timer, a peak threshold and a strike price.",
  article:
    "Article holds a plan made with the article's intervals for the worst case alone, and trades only in the planned direction.",
  articleMethod: "Article's method is the same plan with real-time trade allowed in either direction.",
  perfect:
    "Perfect foresight knows all that came. Where stores or a peak charge link the days, it sees the whole period.",
};

export function assembleBacktest({
  runId,
  ways,
  settings,
  retrainDays,
  problem,
  days: lived,
}: BacktestParts): Backtest {
  const days = lived.map(({ day, measuredKw, outcomes }) => backtestDay(day, measuredKw, outcomes));
  const [from, to] = [days[0].day, days[days.length - 1].day];
  const filledSteps = total(days.map((day) => day.filledSteps));
  const allSteps = filledSteps + total(days.map((day) => day.measuredSteps));
  const names = [...new Set(lived[0].measuredKw.flatMap((site) => Object.keys(site)))].join(", ");
  return {
    formatVersion: BACKTEST_FORMAT_VERSION,
    runId,
    name: problem.name,
    currency: problem.market.currency,
    from,
    to,
    ways: [...ways],
    worstCaseWeight: problem.market.worstCaseWeight,
    settings,
    summary: byWay(ways, (way) => summariseWay(days, way)),
    likelyHeld: likelyHeld(days),
    filledSteps,
    method: methodOf(problem, ways, from, retrainDays),
    warnings: [
      ...(filledSteps > 0
        ? [`${filledSteps} of ${allSteps} ${names} steps had no measurement and were filled in.`]
        : []),
      ...ways.flatMap((way) => warningsOf(way, lived)),
      ...distinct(lived.flatMap(({ warnings }) => warnings)),
    ],
    days,
  };
}

/** A doubt comes up again day after day with other dates and counts. The first of each kind says enough. */
function distinct(warnings: readonly string[]): string[] {
  const kinds = warnings.map((warning) => warning.split(/ (?:from|on|for|lasted|first at) \d/)[0]);
  return warnings.filter((_, index) => kinds.indexOf(kinds[index]) === index);
}

function methodOf(
  { market: { intraday } }: Problem,
  ways: readonly Way[],
  from: string,
  retrainDays?: number,
): string[] {
  const again = retrainDays === undefined ? "once" : `again every ${retrainDays} days`;
  const replans =
    intraday &&
    `Replans come every ${intraday.everyMinutes} minutes, know every step that has ended, and look up to ${intraday.lookAheadHours} hours ahead.`;
  return [
    `Series with a history are learnt from what was measured before ${from} was planned, ${again}. Plain series are taken as known.`,
    "Each day is planned on the day before, from the states that were then expected for midnight.",
    ...(replans ? [replans] : []),
    "Each step follows the rule that its plan publishes, with no sight of later steps, and is billed on what happened. What stores hold at the end earns nothing.",
    ...ways.map((way) => ABOUT[way]),
    FILLING_RULE,
  ];
}

function warningsOf(way: Way, days: BacktestParts["days"]): string[] {
  const relaxed = days.filter(({ outcomes }) => outcomes[way]?.wasRelaxed);
  const failed = days.filter(({ outcomes }) => outcomes[way]?.failedReplans);
  const name = `"${WAY_LABELS[way]}"`;
  return [
    relaxed.length > 0 &&
      `${name} had no feasible plan that uses all its wind on ${relaxed.length} of the days, first on ${relaxed[0].day}. It was allowed to plan below the forecast on those.`,
    failed.length > 0 &&
      `${name} had replans that found no schedule on ${failed.length} of the days, first on ${failed[0].day}. The day-ahead plan went on then.`,
  ].filter((warning) => typeof warning === "string");
}
