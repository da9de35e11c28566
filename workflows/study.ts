import type { ArtifactRef } from "../core/artifact.ts";
import { range } from "../core/numbers.ts";
import type { SolveSettings } from "../core/site/problem.ts";
import type { Engine } from "./engine.ts";
import type { RunRequest } from "./requests.ts";
import type { SeriesDays } from "./stages/forecast.ts";
import type { Activities } from "./stages/index.ts";
import type { StudyDaysAsked, StudyPlan } from "./stages/study.ts";
import { trainModel, trainNetworks } from "./training.ts";

const TRIALS_AT_ONCE = 8;
const TRIALS_PER_CHECKPOINT = 200;

export interface StudyRequest extends RunRequest {
  inputs: ArtifactRef;
  days: StudyDaysAsked;
  settings: SolveSettings;
}

/** Where a study stands once its wind is learnt. */
export interface Studying {
  design: ArtifactRef;
  trials: number;
  trialsDone: number;
}

/** The article's experiments: first on each site's wind, then on dispatch. Finished solves are taken from the store. */
export async function studyCase(
  engine: Engine<Studying>,
  request: StudyRequest,
  resume?: Studying,
): Promise<{ study: ArtifactRef }> {
  const activities = engine.activities();
  const state = resume ?? { ...(await design(activities, request)), trialsDone: 0 };
  while (state.trialsDone < state.trials) {
    await engine.checkpoint(state);
    const end = Math.min(state.trialsDone + TRIALS_PER_CHECKPOINT, state.trials);
    let next = state.trialsDone;
    const work = async () => {
      while (next < end) {
        await activities.runTrial({ design: state.design, index: next++, done: state.trialsDone });
        state.trialsDone++;
      }
    };
    await Promise.all(range(TRIALS_AT_ONCE).map(work));
  }
  return { study: await activities.finishStudy({ runId: request.runId, design: state.design }) };
}

async function design(activities: Activities, request: StudyRequest) {
  const { inputs, settings } = request;
  const plan = await activities.planStudy(request);
  const sites = await Promise.all(plan.learners.map((id) => studySite(activities, request, plan, id)));
  return activities.designStudy({ inputs, plan, sites, settings });
}

async function studySite(activities: Activities, { inputs, seed }: StudyRequest, plan: StudyPlan, id: string) {
  const from = plan.heldOut?.from ?? "";
  const ingest = (variant: SeriesDays["variant"]) =>
    activities.ingestSeries({ inputs, id, series: "wind", from, to: from, seed, isPast: true, variant });
  const learn = async (variant: SeriesDays["variant"]) => trainModel(activities, await ingest(variant));
  const [networks, withoutTypes, calibrated] = await Promise.all([
    ingest({ method: "article" }).then((site) => trainNetworks(activities, site)),
    learn({ method: "article", weatherTypes: 1 }),
    learn({ method: "calibrated" }),
  ]);
  const models = { withoutTypes, withTypes: await activities.buildIntervals(networks), calibrated };
  return activities.studyWind({ inputs, plan, networks, models });
}
