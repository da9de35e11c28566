import { tidy } from "../numbers.ts";
import type { Round, Search } from "../plan/plan.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { WorstCase } from "./assess.ts";
import { readSchedule } from "./day-ahead.ts";
import type { GroupModel } from "./formulation.ts";

/** One microgrid's schedule, with its worst case where the search has already found that. */
export interface Commitment {
  schedule: Numbers;
  worst?: WorstCase;
}

/** A feasible plan for a group, and a proven upper bound on its objective. */
export interface Candidate {
  objective: number;
  commitments: Commitment[];
  flowsKw: number[][];
}

export interface Solved {
  best: Candidate;
  lowerBound: number;
  status: Search["status"];
  rounds: Round[];
}

export function readCandidate(
  formulated: GroupModel,
  solution: { objective: number; values: Float64Array },
): Candidate {
  const { objective, values } = solution;
  return {
    objective,
    commitments: formulated.sites.map(({ schedule }) => ({ schedule: readSchedule(schedule, values) })),
    flowsKw: formulated.flowsKw.map((line) => line.map((flow) => tidy(flow.valueAt(values)))),
  };
}
