import { tidy } from "../../numbers.ts";
import type { Numbers } from "../../site/devices/device.ts";
import type { Whole } from "../../solver/search.ts";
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
  /** Its binaries, which are the same in every model of the group. */
  pattern: number[];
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

export function readCandidate(formulated: GroupModel, { objective, values, pattern }: Whole): Candidate {
  return {
    objective,
    pattern,
    commitments: formulated.sites.map(({ schedule }) => ({ schedule: readSchedule(schedule, values) })),
    flowsKw: formulated.flowsKw.map((line) => line.map((flow) => tidy(flow.valueAt(values)))),
  };
}
