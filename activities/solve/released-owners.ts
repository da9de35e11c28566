/** Version 0.1 called an owner's stages one by one, unsigned. What still calls them is told so in plain words. */
import { FinalError } from "../../core/errors.ts";

export const BEGUN_BY_RELEASE =
  "Leeway 0.1 began this run, and its messages to owners are no longer understood. " +
  "Upgrade the owners' workers too, then run it again or backfill its day.";

const OLD_COORDINATOR = "Its owner runs a later Leeway than 0.1, whose messages differ. Upgrade the coordinator.";

export const releasedCoordinatorStages = refusing(["sharePlan"], BEGUN_BY_RELEASE);
export const releasedOwnerStages = refusing(
  ["readOwnerDay", "buildProblem", "answerRound", "publishOwnerPlan"],
  OLD_COORDINATOR,
);

function refusing(names: string[], message: string) {
  return Object.fromEntries(names.map((name) => [name, () => Promise.reject(new FinalError(message))]));
}
