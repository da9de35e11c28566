import { type CaseDay, isRemote } from "../../core/case/index.ts";
import type { LetterOf } from "../../core/owners/letters.ts";
import type { ArtifactRef } from "../../infra/store/index.ts";
import type { DayInputs, InputActivities } from "../../workflows/stages/inputs.ts";
import type { Job, Resources, Stages } from "../runtime/stage.ts";
import { fetchWithin } from "./feeds.ts";
import { openSnapshot, takeSnapshot } from "./snapshot.ts";

export function inputStages(resources: Resources): Stages<InputActivities> {
  const { artifacts, pools } = resources;
  return {
    async snapshotCase({ casePath, of }, job: Job) {
      await resources.paths?.check(casePath);
      return takeSnapshot(resources, casePath, job, of);
    },

    async describeCase({ inputs }: { inputs: ArtifactRef }, job: Job) {
      const { source, options } = await openSnapshot(artifacts, inputs, job);
      return pools.read.run("describeCase", { source, nowMs: Date.now() }, options);
    },

    async readDay({ inputs, day, isBid }, job: Job): Promise<DayInputs> {
      job.report({ task: "reading files" });
      const { source, options } = await openSnapshot(artifacts, inputs, job);
      const read = await keepDay(
        resources,
        inputs,
        await pools.read.run("resolveDay", { source, day, isBid }, options),
      );
      if (!isBid || day === null) return read;
      const { gate } = await pools.read.run("gateOf", { source, day }, options);
      return { ...read, gateMs: Date.parse(gate.closesAt) };
    },
  };
}

/** An owner lays its own case, which it reads afresh, on the group's day. */
export async function readOwnerDay(
  resources: Resources,
  casePath: string,
  { name, market, tieLines, ids }: LetterOf<"invite">,
  job: Job,
): Promise<DayInputs> {
  const { day } = market.horizon;
  const taken = await takeSnapshot(resources, casePath, job);
  const inputs = day ? await fetchWithin(resources, job, taken, { from: day, to: day, isPlan: true }) : taken;
  const { source, options } = await openSnapshot(resources.artifacts, inputs, job);
  const { microgrids, warnings } = await resources.pools.read.run(
    "resolveOwner",
    { source, ids, horizon: market.horizon, group: { tieLines, fuels: Object.keys(market.fuels) } },
    options,
  );
  return keepDay(resources, inputs, { name, market, tieLines, microgrids, warnings, notes: [] });
}

async function keepDay({ artifacts }: Resources, inputs: ArtifactRef, day: CaseDay): Promise<DayInputs> {
  const learnt = day.microgrids.flatMap((entry) =>
    isRemote(entry) ? [] : entry.learnt.map((series) => ({ id: entry.id, series })),
  );
  return {
    inputs,
    day: await artifacts.putJson("day", day),
    learnt,
    hasOwners: day.microgrids.some(isRemote),
  };
}
