import { assembleBacktest, type BacktestParts } from "../core/backtest/assemble.ts";
import type { LivedDay, Outcome } from "../core/backtest/day.ts";
import { fillWind } from "../core/backtest/measured.ts";
import { byWay, WAY_LABELS, WAYS } from "../core/backtest/result.ts";
import type { PastDay } from "../core/backtest/ways.ts";
import { windOf, withWind } from "../core/backtest/wind.ts";
import { InputError } from "../core/errors.ts";
import type { DayForecast } from "../core/forecast/index.ts";
import { daysFromTo } from "../core/series/index.ts";
import type { Span } from "../core/study/days.ts";
import type { ArtifactRef, Artifacts } from "../infra/store/index.ts";
import type {
  BacktestActivities,
  BacktestDays,
  BacktestEnd,
  Period,
  PeriodInputs,
  WayDay,
} from "../workflows/stages/backtest.ts";
import type { SiteWind } from "../workflows/stages/wind.ts";
import type { MeasuredDay } from "./case/past.ts";
import { problemOfDay, RELEASE } from "./past.ts";
import { openSnapshot } from "./snapshot.ts";
import type { Job, Resources, Stages } from "./stage.ts";
import { forecastSite } from "./wind.ts";

type Prepared = { day: string; past: ArtifactRef; warnings: string[] }[];

/** Each day refers to the one before, so the workflow holds one reference a way however long it runs. */
interface Link extends LivedDay {
  before?: ArtifactRef;
}

export function backtestStages(resources: Resources): Stages<BacktestActivities> {
  const { artifacts, pools } = resources;
  return {
    checkBacktest: (request: BacktestDays, job: Job) => checkBacktest(resources, request, job),

    prepareDays: async (period: PeriodInputs, job: Job) =>
      artifacts.putJson("backtest-days", await prepareDays(resources, period, job)),

    async liveDay({ way, prepared, index, settings, before, share }: WayDay, { report, signal }: Job) {
      const { day, past } = (await artifacts.getJson<Prepared>(prepared))[index];
      return artifacts.once("lived-day", { release: RELEASE, way, past, settings, before }, async () => {
        report({ task: `backtest: ${WAY_LABELS[way]}`, detail: day, share });
        const ended = before && (await artifacts.getJson<Link>(before)).ended;
        const input = { way, day: await artifacts.getJson<PastDay>(past), settings, before: ended };
        const lived = await pools.solve.run("liveDay", input, { signal });
        return artifacts.putJson("lived-day", { ...lived, before } satisfies Link);
      });
    },

    finishBacktest: async (end: BacktestEnd) =>
      artifacts.putJson("backtest", assembleBacktest(await partsOf(artifacts, end))),
  };
}

/** Reads every day, so that a gap in the last one shows before anything slow starts. */
async function checkBacktest(resources: Resources, request: BacktestDays, job: Job): Promise<Period[]> {
  const { inputs, from, to, retrainDays = Infinity } = request;
  const measuredIds = new Set<string>();
  const learners = new Set<string>();
  const periods: Period[] = [];
  for await (const [day, { microgrids, measuredKw }] of readDays(resources, inputs, request, job)) {
    microgrids.forEach(({ id }, index) => {
      if (measuredKw[index]) learners.add(id);
      if (measuredKw[index]?.some((kw) => kw !== null)) measuredIds.add(id);
    });
    const open = periods.at(-1);
    if (open && open.count < retrainDays) Object.assign(open, { to: day, count: open.count + 1 });
    else periods.push({ from: day, to: day, count: 1 });
  }
  const unmeasured = [...learners].find((id) => !measuredIds.has(id));
  if (unmeasured === undefined) return periods;
  throw new InputError(
    `${unmeasured} has no measured wind from ${from} to ${to}, so its plans cannot be settled. Choose days that its history holds.`,
  );
}

async function prepareDays(resources: Resources, period: PeriodInputs, job: Job): Promise<Prepared> {
  const forecastsOf = (winds: SiteWind[]) => Promise.all(winds.map((served) => forecastSite(resources, served, job)));
  const [own, article] = await Promise.all([period.own, period.article].map(forecastsOf));
  const prepared: Prepared = [];
  for await (const [day, read] of readDays(resources, period.inputs, period, job)) {
    const onDay = (sites: typeof own) =>
      read.microgrids.map(({ id }) => sites.find((site) => site.id === id)?.days[prepared.length]);
    const { past, warnings } = pastDayOf(read, onDay(own), onDay(article));
    prepared.push({ day, past: await resources.artifacts.putJson("past-day", past), warnings });
  }
  return prepared;
}

function pastDayOf(read: MeasuredDay, own: (DayForecast | undefined)[], article: (DayForecast | undefined)[]) {
  const given = problemOfDay(read);
  const microgrids = given.microgrids.map((part, index) => withWind(part, own[index]?.outlook));
  const past: PastDay = {
    problem: { ...given, microgrids },
    articleWind: microgrids.map(windOf).map((wind, index) => article[index]?.outlook ?? wind ?? null),
    came: microgrids
      .map(windOf)
      .map((wind, index) => (wind ? fillWind(read.measuredKw[index] ?? [], wind.forecast) : null)),
  };
  const unmeasured = given.microgrids.filter(windOf);
  const warnings = [
    ...read.warnings,
    ...unmeasured.map(({ id }) => `${id} has given intervals and no history, so its wind is settled at its forecast.`),
    ...microgrids.flatMap(({ id }, index) => (own[index]?.warnings ?? []).map((warning) => `${id}: ${warning}`)),
  ];
  return { past, warnings };
}

async function* readDays({ artifacts, pools }: Resources, inputs: ArtifactRef, { from, to }: Span, job: Job) {
  job.report({ task: "reading files" });
  const { source, options } = await openSnapshot(artifacts, inputs, job);
  for (const day of daysFromTo(from, to))
    yield [day, await pools.read.run("readPastDay", { source, day }, options)] as const;
}

async function partsOf(artifacts: Artifacts, { prepared, last, ...run }: BacktestEnd): Promise<BacktestParts> {
  const listed = (await Promise.all(prepared.map((ref) => artifacts.getJson<Prepared>(ref)))).flat();
  const outcomes = byWay((): Outcome[] => []);
  for (const way of WAYS) {
    for (let ref = last[way]; ref; ) {
      const link = await artifacts.getJson<Link>(ref);
      outcomes[way].unshift(link.outcome);
      ref = link.before;
    }
  }
  const days: BacktestParts["days"] = [];
  for (const [index, { day, past, warnings }] of listed.entries()) {
    const { came } = await artifacts.getJson<PastDay>(past);
    days.push({ day, came, warnings, outcomes: byWay((way) => outcomes[way][index]) });
  }
  return { ...run, problem: (await artifacts.getJson<PastDay>(listed[0].past)).problem, days };
}
