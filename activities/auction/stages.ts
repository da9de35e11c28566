import { BIDS_FORMAT_VERSION, type DayBids, fallbackBids, type Gate } from "../../core/auction/day-bids.ts";
import { FinalError } from "../../core/errors.ts";
import type { PriceForecast } from "../../core/forecast/prices/forecast.ts";
import { addDays, dayHorizon } from "../../core/series/horizon.ts";
import { formatInstant } from "../../core/series/zone.ts";
import type { BidActivities } from "../../workflows/stages/bid.ts";
import type { IngestedSeries } from "../forecast/series.ts";
import { hostOf, servedOf } from "../forecast/served.ts";
import { openSnapshot, takeSnapshot } from "../inputs/snapshot.ts";
import type { Job, Resources, Stages } from "../runtime/stage.ts";
import { addBids, bidsOf } from "../schedules/bids.ts";
import { buildProblem } from "../solve/problem.ts";

/** How many days back fallback bids look for a load, in this order. */
const LIKE_AGES = [7, 1, 2, 3, 4, 5, 6, 14];

export function bidStages(resources: Resources): Stages<BidActivities> {
  const { artifacts, pools, paths } = resources;
  const keep = (bids: Omit<DayBids, "formatVersion">) =>
    artifacts.putJson("bids", { formatVersion: BIDS_FORMAT_VERSION, ...bids });
  return {
    async chooseBids({ runId, ...ingredients }, job) {
      const { inputs, trained, seed, isAlone } = ingredients;
      const { notes, warnings, degraded, ...problem } = await buildProblem(resources, ingredients, job);
      const day = problem.market.horizon.day ?? "";
      const { source, options } = await openSnapshot(artifacts, inputs, job);
      const { gate } = await pools.read.run("gateOf", { source, day }, options);
      const { later, prices, warnings: ofPrices } = await pools.read.run("beforePrices", { source, day }, options);
      const site = trained.length > 0 ? await artifacts.getJson<IngestedSeries>(trained[0].site) : undefined;
      job.report({ task: "choosing bids" });
      const served = await servedOf(artifacts, trained);
      const chosen = await pools.solve.run(
        "chooseBids",
        { problem, served, knownMs: site?.plannedMs ?? 0, later, seed, prices: prices as PriceForecast, isAlone },
        { signal: job.signal, host: hostOf(artifacts, trained) },
      );
      const all = [...warnings, ...ofPrices, ...notes.flatMap((note) => note.warnings)];
      return keep({ runId, ...gate, ...chosen, warnings: all, degraded });
    },

    async fallBackOnLoad({ runId, casePath, scheduleId, day, cause }, job) {
      await paths?.check(casePath);
      let earlier: DayBids | undefined;
      for (const age of LIKE_AGES) earlier ??= await bidsOf(artifacts, scheduleId, addDays(day, -age));
      const { gate, ids } = await gateOf(resources, casePath, day, job).catch((error) => {
        if (earlier) return { gate: movedTo(earlier, day), ids: earlier.microgrids.map(({ id }) => id) };
        throw error;
      });
      const what = earlier ? `buy the load that was expected on ${earlier.day}` : "trade nothing";
      const degraded = [`These are fallback bids, which ${what}. ${cause}`];
      return keep({ runId, ...gate, ...fallbackBids(gate, ids, earlier), warnings: [], degraded });
    },

    async publishBids({ bids, scheduleId, outDir }) {
      await paths?.check(outDir);
      const { closesAt, degraded } = await artifacts.getJson<DayBids>(bids);
      if (Date.now() >= Date.parse(closesAt))
        throw new FinalError(`The gate closed at ${closesAt}, before the bids were ready.`);
      await addBids(artifacts, scheduleId, outDir, bids);
      return degraded;
    },
  };
}

async function gateOf(resources: Resources, casePath: string, day: string, job: Job) {
  const { source, options } = await openSnapshot(
    resources.artifacts,
    await takeSnapshot(resources, casePath, job),
    job,
  );
  return resources.pools.read.run("gateOf", { source, day }, options);
}

/** Where the case cannot be read, an earlier day's terms stand. */
function movedTo({ name, currency, terms, timezone, stepMinutes, ...earlier }: DayBids, day: string): Gate {
  const closesAt = formatInstant(Date.parse(earlier.closesAt) + Date.parse(day) - Date.parse(earlier.day));
  const { times, ...horizon } = dayHorizon(day, timezone, stepMinutes);
  return { ...horizon, name, currency, terms, closesAt, day, times: times ?? [] };
}
