import { bidsCsv, blocksCsv, type TimedBids } from "../../core/auction/files.ts";
import { assembleBacktest, type BacktestParts } from "../../core/backtest/assemble.ts";
import { type SimulatedColumns, stepsCsv } from "../../core/backtest/csv.ts";
import type { Foreseen } from "../../core/backtest/foresight.ts";
import type { PastDay } from "../../core/backtest/past.ts";
import { VALUED_DAYS } from "../../core/backtest/past.ts";
import { ARTICLE_WAYS, type Backtest, byWay, WAY_LABELS, type Way } from "../../core/backtest/result.ts";
import type { SimulatedDay } from "../../core/backtest/simulated.ts";
import { defaultWays } from "../../core/backtest/ways.ts";
import { daysFromTo } from "../../core/series/horizon.ts";
import type { Period } from "../../core/simulate/simulator.ts";
import type { ArtifactRef, Artifacts } from "../../infra/store/index.ts";
import type { BacktestActivities, BacktestDays, BacktestEnd, WayDay } from "../../workflows/stages/backtest.ts";
import { hostOf, servedOf } from "../forecast/served.ts";
import { methodHash } from "../runtime/method-hash.ts";
import type { Job, Resources, Stages } from "../runtime/stage.ts";
import { checkBacktest, type Prepared, prepareDays, readDays } from "./days.ts";

/** What `finishBacktest` stores. */
export interface StoredBacktest extends Backtest {
  /** steps.csv. */
  steps: ArtifactRef;
  /** Leeway's bids.csv and blocks.csv, where it bid. */
  bids?: ArtifactRef[];
}

/** Each day refers to the one before, so the workflow holds one reference a way however long it runs. */
interface Link extends SimulatedDay {
  before?: ArtifactRef;
}

export function backtestStages(resources: Resources): Stages<BacktestActivities> {
  const { artifacts, pools } = resources;
  return {
    checkBacktest: (request, job) => checkBacktest(resources, request, job),

    async chooseWays({ inputs, from }: BacktestDays, job: Job) {
      const [{ past, measurable }] = await readDays(resources, { inputs, from, to: from }, job);
      return defaultWays(
        past,
        measurable.some(({ kind, isLearnt }) => kind === "wind" && isLearnt),
      );
    },

    async foresee({ inputs, from, to, settings, seed, prepared }, job) {
      const isAlone = settings.coordination === "none";
      return artifacts.once("foreseen", { method: methodHash(), inputs, from, to, isAlone, prepared }, async () => {
        const days = (await readDays(resources, { inputs, from, to }, job)).map(({ past }) => past);
        const { own } = await artifacts.getJson<Prepared>(prepared);
        job.report({ task: "backtest: Perfect foresight", detail: "the whole period" });
        const input = { days, served: await servedOf(artifacts, own), seed, isAlone };
        const foreseen = await pools.solve.run("foresee", input, { signal: job.signal, host: hostOf(artifacts, own) });
        const byDay: Record<string, ArtifactRef> = {};
        for (const [index, day] of daysFromTo(from, to).entries())
          byDay[day] = await artifacts.putJson("foreseen-day", foreseen[index]);
        return artifacts.putJson("foreseen", byDay);
      });
    },

    prepareDays: async (period, job) => artifacts.putJson("backtest-days", await prepareDays(resources, period, job)),

    simulateDay: (day, job) => simulateDay(resources, day, job),

    async finishBacktest(end: BacktestEnd, { signal }: Job) {
      const { parts, simulated, bids, closing } = await partsOf(artifacts, end);
      const closed = await pools.solve.run("closeBacktest", closing, { signal });
      const keep = (csv: string) => artifacts.putBytes("backtest-steps", "csv", Buffer.from(csv));
      return artifacts.putJson("backtest", {
        ...assembleBacktest({ ...parts, ...closed }),
        steps: await keep(stepsCsv(simulated)),
        ...(bids.length > 0 && { bids: await Promise.all([bidsCsv(bids), blocksCsv(bids)].map(keep)) }),
      } satisfies StoredBacktest);
    },
  };
}

async function simulateDay(
  { artifacts, pools }: Resources,
  asked: WayDay,
  { report, signal }: Job,
): Promise<ArtifactRef> {
  const { way, index, settings, seed, before, share } = asked;
  const { own, article, days } = await artifacts.getJson<Prepared>(asked.prepared);
  const { day, past, beliefs } = days[index];
  const earlier = way === "rules" ? days[index].earlier : undefined;
  const byDay = asked.foreseen && (await artifacts.getJson<Record<string, ArtifactRef>>(asked.foreseen));
  const foreseen = byDay?.[day];
  const articleSeries = ARTICLE_WAYS.includes(way) ? article : [];
  const models = [...own, ...articleSeries].map(({ model }) => model);
  const key = { method: methodHash(), way, past, beliefs, models, settings, seed, before, earlier, foreseen };
  return artifacts.once("simulated-day", key, async () => {
    report({ task: asked.label ?? `backtest: ${WAY_LABELS[way]}`, detail: day, share });
    const start = before && (await artifacts.getJson<Link>(before)).next;
    const [served, others] = await Promise.all([own, articleSeries].map((trained) => servedOf(artifacts, trained)));
    const articleServed = served.map(
      (one) => others.find(({ id, series }) => id === one.id && series === one.series) ?? one,
    );
    const input = {
      way,
      day: await artifacts.getJson<PastDay>(past),
      served,
      articleServed,
      settings,
      seed,
      start,
      earlier: earlier && (await artifacts.getJson<Period[]>(earlier)),
      foreseen: foreseen && (await artifacts.getJson<Foreseen>(foreseen)),
    };
    const simulated = await pools.solve.run("simulateDay", input, {
      signal,
      host: hostOf(artifacts, [...own, ...articleSeries]),
    });
    return artifacts.putJson("simulated-day", { ...simulated, before } satisfies Link);
  });
}

async function partsOf(artifacts: Artifacts, { prepared, last, ...run }: BacktestEnd) {
  const periods = await Promise.all(prepared.map((ref) => artifacts.getJson<Prepared>(ref)));
  const listed = periods.flatMap(({ days }) => days);
  const links = new Map<Way, Link[]>(run.ways.map((way) => [way, []]));
  for (const [way, own] of links) {
    for (let ref = last[way]; ref; ref = own[0].before) own.unshift(await artifacts.getJson<Link>(ref));
  }
  const days: BacktestParts["days"] = [];
  const simulated: SimulatedColumns[][] = [];
  const bids: TimedBids[] = [];
  const pastDays: PastDay[] = [];
  for (const [index, { day, past, warnings }] of listed.entries()) {
    const { later: _later, unpriced: _unpriced, ...read } = await artifacts.getJson<PastDay>(past);
    const { problem, measuredKw } = read;
    pastDays.push(read);
    const times = problem.market.horizon.times ?? [];
    days.push({ day, measuredKw, warnings, outcomes: byWay(run.ways, (way) => links.get(way)?.[index].outcome) });
    const microgrids = links.get("leeway")?.[index].bids;
    if (microgrids) bids.push({ times, microgrids });
    simulated.push(
      [...links].flatMap(([way, own]) =>
        problem.microgrids.map(({ id }, site) => ({ times, way, microgrid: id, ran: own[index].ran[site] })),
      ),
    );
  }
  const [{ problem }] = pastDays;
  const closing =
    problem.tieLines.length > 0
      ? { days: pastDays, ways: byWay(["leeway", "alone"], (way) => links.get(way)) }
      : { days: pastDays.slice(-VALUED_DAYS), ways: {} };
  return { parts: { ...run, problem, days, pricesKnown: periods[0].pricesKnown }, simulated, bids, closing };
}
