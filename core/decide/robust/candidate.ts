import { tidy } from "../../numbers.ts";
import type { Numbers } from "../../site/devices/device.ts";
import { readSchedule } from "../model/day-ahead.ts";
import type { GroupModel } from "../model/formulation.ts";

/** One microgrid's schedule. */
export interface Commitment {
  schedule: Numbers;
}

/** A feasible plan for a group, and a proven upper bound on its objective. */
export interface Candidate {
  objective: number;
  commitments: Commitment[];
  flowsKw: number[][];
}

export type SearchStatus = "converged" | "roundLimit" | "timeLimit";

/** A round of ADMM has residuals; a round of C&CG has bounds. */
export interface Round {
  phase: string;
  primalResidualKw?: number;
  dualResidualKw?: number;
  rho?: number;
  lowerBound?: number;
  upperBound?: number;
}

export interface Solved {
  best: Candidate;
  lowerBound: number;
  status: SearchStatus;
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
