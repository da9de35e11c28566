export const PLANNING_TASK = "study: planning";

/** Trials run side by side, and a slow one keeps telling the share at which it began. This gives each the furthest yet. */
export function furthestShare() {
  let share = 0;
  return <Report extends { task: string; share?: number }>(working: Report[]): Report[] => {
    const trials = working.filter(({ task }) => task === PLANNING_TASK);
    share = Math.max(share, ...trials.map((trial) => trial.share ?? 0));
    return working.map((report) => (trials.includes(report) ? { ...report, share } : report));
  };
}
