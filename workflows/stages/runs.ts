/** What the engine knows of a run that has ended. Times are UTC instants. */
export interface RunRecord {
  /** Under Temporal, the id of the run's workflow. */
  runId: string;
  /** The command, such as `plan` or `forecast`. */
  kind: string;
  engine: "temporal" | "inline";
  startedAt: string;
  status: "completed" | "failed" | "cancelled";
  error?: string;
  /** Set where the run was ended because the code changed under it. Its history need not replay. */
  codeChanged?: boolean;
  /** Why the history could not be exported. The manifest then has none. */
  historyFault?: string;
  /** Plain JSON: the case's path, the day, settings, seed, and references to the input snapshots. */
  request: object;
  /** Plain JSON. With `plan` and `problem`, both stored as JSON, the audit verifies the one against the other. */
  result?: object;
  /** Inline runs give these; under Temporal they are read from the history. */
  stages?: (Omit<Stage, "attempts" | "status"> & Partial<Stage> & { input?: unknown; result?: unknown })[];
}

export interface Stage {
  name: string;
  status: "completed" | "failed" | "cancelled" | "timedOut" | "unfinished";
  attempts: number;
  startedAt: string;
  endedAt?: string;
  /** Set where an owner's worker ran it. */
  taskQueue?: string;
  /** Why it failed, or why the attempt before the last did. */
  lastFailure?: string;
}

export interface Firing {
  scheduleId: string;
  timezone: string;
  scheduledMs: number;
}

export interface DayToPlan extends Pick<Firing, "scheduleId" | "timezone"> {
  day: string;
}

export interface DueReplan {
  day: string;
  at: string;
  everyMinutes: number;
}

/** What the workflows around a run call. Only Temporal offers these. */
export interface TemporalActivities {
  claimDay(firing: Firing): Promise<string | null>;
  /** Waits a while for an open run of the schedule to plan the day before. True once there is none to wait for. */
  awaitDayBefore(wait: DayToPlan & { untilMs: number }): Promise<boolean>;
  /** Null where the schedule has no plan for that instant, or its plan wants no replan then. */
  dueReplan(firing: Firing): Promise<DueReplan | null>;
  recordRun(run: RunRecord): Promise<void>;
}
