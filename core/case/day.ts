import type { Market, Microgrid, TieLine } from "../site/problem.ts";
import type { RemoteMicrogrid } from "./schema.ts";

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
