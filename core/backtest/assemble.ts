import { csvText } from "../csv.ts";
import { total } from "../numbers.ts";
import type { Problem, SolveSettings } from "../site/problem.ts";
import type { Outcome } from "./day.ts";
import { FILLING_RULE } from "./measured.ts";
import { BACKTEST_FORMAT_VERSION, type Backtest, type ByWay, byWay, WAY_LABELS, WAYS } from "./result.ts";
import { backtestDay, summariseWay } from "./summary.ts";
import type { PastDay } from "./ways.ts";

const CSV_FIELDS = ["cost", "promised", "emissionsKg", "curtailedKwh", "unservedKwh", "coveredSteps"] as const;

export interface BacktestParts {
  runId: string;
  settings: SolveSettings;
  /** Absent where the wind was learnt once. */
  retrainDays?: number;
  /** The first day's. */
  problem: Problem;
  days: { day: string; came: PastDay["came"]; outcomes: ByWay<Outcome>; warnings: string[] }[];
}

export function assembleBacktest({ runId, settings, retrainDays, problem, days: lived }: BacktestParts): Backtest {
  const days = lived.map(({ day, came, outcomes }) => backtestDay(day, came, outcomes));
  const [from, to] = [days[0].day, days[days.length - 1].day];
  const filledSteps = total(days.map((day) => day.filledSteps));
  const allSteps = filledSteps + total(days.map((day) => day.measuredSteps));
  return {
    formatVersion: BACKTEST_FORMAT_VERSION,
    runId,
    name: problem.name,
    currency: problem.market.currency,
    from,
    to,
    worstCaseWeight: problem.market.worstCaseWeight,
    settings,
    summary: byWay((way) => summariseWay(days, way)),
    filledSteps,
    method: methodOf(from, retrainDays),
    warnings: [
      ...(filledSteps > 0 ? [`${filledSteps} of ${allSteps} wind steps had no measurement and were filled in.`] : []),
      ...relaxedWarnings(lived),
      ...new Set(lived.flatMap(({ warnings }) => warnings)),
    ],
    days,
  };
}

/** backtest.csv: one row for each day and way. */
export function backtestCsv({ days }: Pick<Backtest, "days">): string {
  const rows = days.flatMap((day) =>
    WAYS.map((way) => [
      day.day,
      way,
      ...CSV_FIELDS.map((field) => day[field][way]),
      day.measuredSteps,
      day.filledSteps,
    ]),
  );
  return csvText([["day", "way", ...CSV_FIELDS, "measuredSteps", "filledSteps"], ...rows]);
}

function methodOf(from: string, retrainDays?: number): string[] {
  const again = retrainDays === undefined ? "once" : `again every ${retrainDays} days`;
  return [
    `Wind is learnt from history before ${from}, ${again}. Each day is planned from that model and the day's weather forecast.`,
    "Loads, solar output and prices are taken as known the day before.",
    "Leeway plans the case as written. Forecast only plans on the same forecast with no band. Perfect foresight plans each day, as one model, on the wind that came.",
    "Article uses the article's intervals and rules (lockDirection, no planning below the forecast, worst-case cost only), and is settled under those rules too.",
    "Plans are settled step by step with no sight of later steps. Each way starts a day in the unit and store states in which it ended the last.",
    FILLING_RULE,
  ];
}

function relaxedWarnings(days: BacktestParts["days"]): string[] {
  return WAYS.flatMap((way) => {
    const relaxed = days.filter(({ outcomes }) => outcomes[way].wasRelaxed);
    if (relaxed.length === 0) return [];
    return (
      `"${WAY_LABELS[way]}" had no feasible plan that uses all its wind on ${relaxed.length} of the days, first on ` +
      `${relaxed[0].day}. It was allowed to plan below the forecast on those.`
    );
  });
}
