import { total } from "../numbers.ts";
import { lossesOf } from "../shares/shares.ts";
import type { Problem, SolveSettings } from "../site/problem.ts";
import { overDays } from "../yardstick/words.ts";
import { FILLING_RULE } from "./measured.ts";
import type { Closing } from "./members.ts";
import type { PastDay } from "./past.ts";
import { VALUED_DAYS } from "./past.ts";
import { BACKTEST_FORMAT_VERSION, type Backtest, type ByWay, byWay, WAY_LABELS, type Way } from "./result.ts";
import type { WayOutcome } from "./simulated.ts";
import { backtestDay, likelyHeld, summariseWay } from "./summary.ts";

export interface BacktestParts extends Closing {
  runId: string;
  ways: readonly Way[];
  settings: SolveSettings;
  /** Absent where series were learnt once. */
  retrainDays?: number;
  pricesKnown?: string;
  /** The first day's. */
  problem: Problem;
  days: { day: string; measuredKw: PastDay["measuredKw"]; outcomes: ByWay<WayOutcome>; warnings: string[] }[];
}

const ABOUT: Record<Way, string> = {
  leeway: "Leeway runs the case as written.",
  forecastOnly: "Forecast only has the same freedom, and plans on the median forecast alone.",
  held: "Held is Leeway's day-ahead plan with no replanning and nothing that responds.",
  alone: "Each alone is Leeway with no lines. A site without a grid gets a meter like its neighbour's.",
  rules:
    "The simple rule is the best of self-consumption, a timer, a peak threshold and a strike price, chosen anew each Monday and each month on earlier days. Its last settings follow.",
  actual:
    "As it ran bills the devices' measured power. A device, or a step, that has none runs on self-consumption and the cheapest unit.",
  article:
    "Article holds a plan made with the article's intervals for the worst case alone, and trades only in the planned direction.",
  articleMethod: "Article's method is the same plan with real-time trade allowed in either direction.",
  perfect:
    "Perfect foresight knows all that came, and sees the whole period. Its bill and its saving are each the best possible.",
};
const UNCHANGED =
  "A member's bill alone is that of its net demand through a meter of its own, with its devices run as in the group.";
const RELAXED = "Here it may also run a unit for part of a step, so no real plant quite reaches it.";

export function assembleBacktest({
  runId,
  ways,
  settings,
  retrainDays,
  pricesKnown,
  problem,
  endValues = {},
  members,
  days: simulated,
}: BacktestParts): Backtest {
  const days = simulated.map(({ day, measuredKw, outcomes }) => backtestDay(day, measuredKw, outcomes, endValues));
  const yardstick = overDays(simulated.flatMap(({ outcomes }) => outcomes.rules?.yardstick ?? []));
  const [from, to] = [days[0].day, days[days.length - 1].day];
  const filledSteps = total(days.map((day) => day.filledSteps));
  const allSteps = filledSteps + total(days.map((day) => day.measuredSteps));
  const names = [...new Set(simulated[0].measuredKw.flatMap((site) => Object.keys(site)))].join(", ");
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
    yardstick,
    peaksSoFar: problem.microgrids.flatMap(({ id: microgrid, grid }) =>
      (grid.peakCharges ?? []).flatMap(({ name, period, soFarKw }) =>
        period === "day" ? [] : { microgrid, name, period, soFarKw },
      ),
    ),
    members,
    likelyHeld: likelyHeld(days),
    filledSteps,
    pricesKnown,
    method: [
      ...methodOf(problem, from, retrainDays),
      ...ways.flatMap((way) => [ABOUT[way], ...(way === "rules" ? (yardstick?.about ?? []) : [])]),
      ...(simulated.some(({ outcomes }) => outcomes.perfect?.foreseen?.isRelaxed) ? [RELAXED] : []),
      ...(members && !ways.includes("alone") ? [UNCHANGED] : []),
      FILLING_RULE,
    ],
    warnings: [
      ...(filledSteps > 0
        ? [`${filledSteps} of ${allSteps} ${names} steps had no measurement and were filled in.`]
        : []),
      ...ways.flatMap((way) => warningsOf(way, simulated)),
      ...lossesOf(members ?? [], problem.market.currency),
      ...distinct(simulated.flatMap(({ warnings }) => warnings)),
    ],
    days,
  };
}

/** A doubt comes up again day after day with other dates and counts. The first of each kind says enough. */
function distinct(warnings: readonly string[]): string[] {
  const kinds = warnings.map((warning) => warning.split(/ (?:from|on|for|lasted|first at) \d/)[0]);
  return warnings.filter((_, index) => kinds.indexOf(kinds[index]) === index);
}

function methodOf({ market: { intraday } }: Problem, from: string, retrainDays?: number): string[] {
  const again = retrainDays === undefined ? "once" : `again every ${retrainDays} days`;
  const replans =
    intraday &&
    `Replans come every ${intraday.everyMinutes} minutes, know every step that has ended, and look up to ${intraday.lookAheadHours} hours ahead.`;
  return [
    `Series with a history are learnt from what was measured before ${from} was planned, ${again}. Plain series are taken as known.`,
    "Each day is planned on the day before, from the states that were then expected for midnight.",
    ...(replans ? [replans] : []),
    "Each step follows the rule that its plan publishes, with no sight of later steps, and is billed on what happened.",
    `Savings count what stores hold and flexible loads owe at the end, at the same values for every way: those of a midnight in the last ${VALUED_DAYS} days.`,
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
