/** What an operator must know before anything else, the gravest first. */
import type { Overview } from "../../app/live/overview.ts";
import { damagedRecord } from "../../core/live/events.ts";
import { own } from "../../core/live/measurement.ts";
import { FRESH_MS } from "../../core/live/screen.ts";
import { nameCarrier } from "../../core/site/wording.ts";
import { type Content, type Html, html } from "../../report/page/html.ts";
import { age, clock, power, runButton } from "./words.ts";

const DOUBTS_SHOWN = 3;

export function notices(overview: Overview, mayWrite: boolean): Html[] {
  const { plan, now, site, schedule, outage, caseFault, unplanned, files, damage, runs, bids, today } = overview;
  const last = runs.find(({ endedAt }) => endedAt);
  const unserved = Object.entries(own(now?.microgrids, site?.id ?? "")?.unserved ?? {});
  const all: ([string, Content] | false | undefined | "")[] = [
    !plan && ["No plan covers this time,", "so there are no set-points."],
    ...unserved.map(([carrier, kw]): [string, Content] => [
      `${nameCarrier(carrier)} cannot be supplied:`,
      `${power(kw)} are missing in this step.`,
    ]),
    outage && [outage, "Set-points go on from the plans that there are, but nothing new is planned."],
    schedule.isLost && [
      "Temporal no longer has this schedule,",
      "so no more days are planned until it is added again.",
    ],
    schedule.paused && ["This schedule is paused,", "so days are planned only on request."],
    caseFault && ["The case cannot be read,", `so the plan in force goes on and no new one can be made. ${caseFault}`],
    ...files.map(
      ({ name, ageMs }): [string, Content] | false =>
        !caseFault && ageMs === undefined && [`${name} is missing,`, "so no new plan can be made."],
    ),
    unplanned && [
      `Tomorrow, ${unplanned.day}, has no plan.`,
      [unplanned.run?.cause, " ", mayWrite && runButton(overview, "plan-tomorrow", "Plan tomorrow", unplanned.day)],
    ],
    last?.status === "failed" && last.day !== unplanned?.day && ["The last run failed.", last.cause],
    ...(now?.degraded ?? []).map((reason): [string, Content] => ["This plan is degraded.", reason]),
    bids?.day !== today && bids?.degraded.length
      ? [`The bids for ${bids.day} are degraded.`, bids.degraded.join(" ")]
      : false,
    silence(overview),
    doubts(overview),
    ...damage.map((one): [string, Content] => ["The store was damaged.", damagedRecord(one)]),
  ];
  return all.flatMap((one) => (one ? html`<p class="notice"><strong>${one[0]}</strong> ${one[1]}</p>` : []));
}

function silence({ readMs, nowMs, now, schedule: { timezone } }: Overview): [string, Content] | undefined {
  if (readMs === undefined || nowMs - readMs < FRESH_MS) return undefined;
  const isFollowed = now !== undefined && readMs >= Date.parse(now.from);
  const effect = isFollowed
    ? `Set-points follow that reading until ${clock(now.until, timezone)}, and then the forecast.`
    : "Set-points go by the forecast, and take each device to have done as it was told since.";
  return [
    "Measurements have stopped.",
    [`The last is from ${clock(readMs, timezone)}, ${age(nowMs - readMs)}. `, now && effect],
  ];
}

function doubts({ doubts: all, schedule }: Overview): [string, Content] | undefined {
  const told = all
    .toSorted((one, other) => other.timeMs - one.timeMs)
    .slice(0, DOUBTS_SHOWN)
    .map(
      ({ timeMs, field, cause }) =>
        `At ${clock(timeMs, schedule.timezone)}, ${field.replace(/^microgrids\./, "")} ${cause}. `,
    );
  const more = all.length > DOUBTS_SHOWN && `So are ${all.length - DOUBTS_SHOWN} more.`;
  return all.length > 0 ? ["Readings are doubted, and not acted on.", [told, more]] : undefined;
}
