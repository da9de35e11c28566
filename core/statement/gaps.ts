/** Which steps of a month were measured. */
import { runsOf } from "../contracts/bill.ts";
import { spanOf } from "../live/day-log.ts";
import type { LoggedDay } from "../live/logged-day.ts";
import { GRID_SERIES } from "../live/measurement.ts";
import type { Span } from "../live/screen.ts";
import { range } from "../numbers.ts";
import { ELECTRIC } from "../site/devices/device.ts";
import { loadSeries } from "../site/problem.ts";

/** For each logged step, whether every site sent its meter or its electric load. */
export function measuredSteps({ sites }: LoggedDay): boolean[] {
  return sites[0].out.map((_, step) =>
    sites.every(({ measured }) =>
      [GRID_SERIES, loadSeries(ELECTRIC)].some((series) => typeof measured[series]?.[step] === "number"),
    ),
  );
}

/** The parts of a span in which nothing was measured. */
export function gapsIn(span: Span, days: readonly LoggedDay[]): Span[] {
  const measured = days.flatMap((day) => {
    const steps = measuredSteps(day);
    return runsOf(range(steps.length), (step) => steps[step])
      .filter(([first]) => steps[first])
      .map((run) => [spanOf(day.problem, run[0]).startMs, spanOf(day.problem, run[0] + run.length).startMs]);
  });
  const edges = [span.startMs, ...measured.flat(), span.endMs];
  return range(edges.length / 2)
    .map((gap) => ({ startMs: edges[2 * gap], endMs: edges[2 * gap + 1] }))
    .filter(({ startMs, endMs }) => endMs > startMs);
}
