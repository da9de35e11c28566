import type { Market, Microgrid, Problem, TieLine } from "../site/problem.ts";
import { isRemote, type RemoteMicrogrid } from "./schema.ts";

/** A case laid on one horizon, as plain JSON. */
export interface CaseDay {
  name: string;
  market: Market;
  microgrids: (LocalMicrogrid | RemoteMicrogrid)[];
  tieLines: TieLine[];
  coordinatorKey?: string;
  /** What is allowed but worth a second look, a line each. */
  warnings: string[];
  /** How data files were read, a line each. */
  notes: string[];
  /** What had not come and was estimated, a sentence each. */
  degraded?: string[];
}

export interface LocalMicrogrid {
  id: string;
  microgrid: Microgrid;
  /** The series that are to be learnt, and so have no outlook yet. */
  learnt: string[];
  /** Where the case defines it, such as `campus.yaml:31`. */
  place: string;
}

/** The problem of the microgrids that a case holds. Learnt series have no outlook yet. */
export function problemOfDay({ name, market, tieLines, microgrids }: CaseDay): Problem {
  return {
    name,
    market,
    tieLines,
    microgrids: microgrids.flatMap((entry) => (isRemote(entry) ? [] : entry.microgrid)),
  };
}
