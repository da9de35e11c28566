/** A sentence for each kind of fault, with the field that declares it. */

import { range, total } from "../../numbers.ts";
import { dayAt } from "../../series/horizon.ts";
import { counted } from "../../series/messages.ts";
import type { SeriesHistory } from "../../series/record.ts";
import { DAY_MS, HOUR_MS } from "../../series/zone.ts";
import type { Faults, Span } from "./faults.ts";
import { DEAD_HOURS, isFalse, type MeterFault } from "./meter.ts";

/** A plant stands for a few days in most years. */
const ORDINARY_OUTAGE_SHARE = 0.03;

type Described = Pick<SeriesHistory, "source" | "timezone" | "kind">;

/** Notes need no attention. */
export interface Said {
  warnings: string[];
  notes: string[];
}

/** Outages are only noted where they are a small part of a history of so many `hours`. */
export function describeFaults({ outages, caps, levels }: Faults, series: Described, hours = 0): Said {
  const { source, timezone, kind = "wind" } = series;
  const date = (instantMs: number) => dayAt(instantMs, timezone);
  const percent = (share: number) => `${Math.round(100 * share)} %`;
  const during = (spans: Span[], words: (dates: string) => string) => {
    const longest = longestFirst(spans).slice(0, 3);
    const dates = longest.map(({ fromMs, untilMs }) => `${date(fromMs)} to ${date(untilMs - 1)}`).sort();
    const more = spans.length > longest.length ? ` and ${spans.length - longest.length} shorter times` : "";
    return spans.length > 0 ? [words(dates.join(", ") + more)] : [];
  };
  const [stops, covers] = [false, true].map((wanted) => outages.filter(({ isCover }) => isCover === wanted));
  const stood = during(
    stops,
    (dates) =>
      `The ${kind} plant in ${source} shows no power from ${dates}, in weather that should have given some. That is ` +
      "taken as an outage and left out. history.exclude declares such times.",
  );
  const covered = during(
    covers,
    (dates) => `${source} shows next to no power from ${dates}, as under snow. Those days teach nothing of the sun.`,
  );
  const held = caps.map(
    ({ level, startsMs }) =>
      `${source} is held ${level === undefined ? "back" : `at ${percent(level)} of capacity`} for ${startsMs.length} ` +
      `hours between ${date(startsMs[0])} and ${date(startsMs[startsMs.length - 1])}, in weather that offered more. ` +
      "That is taken as curtailment and left out, so the forecast is the power on offer. history.excludeWhen names a " +
      "column that flags such hours.",
  );
  const changed = range(Math.max(levels.length - 1, 0)).map((place) => {
    const [before, { fromMs, share }] = levels.slice(place);
    return (
      `Since about ${date(fromMs)}, ${source} shows ${percent(share / before.share)} of the power that the same ` +
      "weather gave before. That is taken as a change of capacity, which the forecast follows. " +
      "history.earlierCapacities declares one."
    );
  });
  const isOrdinary = caps.length + levels.length === 0 && hoursIn(stops) < ORDINARY_OUTAGE_SHARE * hours;
  return isOrdinary
    ? { warnings: [], notes: [...stood, ...covered] }
    : { warnings: [...stood, ...held, ...changed], notes: covered };
}

/** Most meters drop out for an hour or two in a year, which is not worth a word. `untilMs` is the instant of judging. */
export function describeMeterFaults(
  faults: readonly MeterFault[],
  { source, timezone }: Described,
  untilMs: number,
): Said {
  const [runs, dead, stuck] = ["spike", "dead", "stuck"].map((kind) =>
    longestFirst(faults.filter((fault) => fault.kind === kind && isFalse(fault))),
  );
  // A spike is listed again when it has passed, with the spell around it.
  const spikes = runs.filter(
    (run, place) => !runs.slice(0, place).some(({ fromMs, untilMs }) => fromMs <= run.fromMs && run.fromMs < untilMs),
  );
  const off = faults.find((fault) => fault.kind === "dead" && !isFalse(fault) && fault.untilMs > untilMs - DAY_MS);
  const since = ({ fromMs }: Span) => dayAt(fromMs, timezone);
  const extent = (runs: MeterFault[]) => `${Math.round(hoursIn(runs))} hours, longest from ${since(runs[0])}`;
  const isLong = (runs: MeterFault[]) => hoursIn(runs.slice(0, 1)) >= 24;
  const zero = ({ value }: MeterFault) => (value === 0 ? "0" : "nearly 0");
  const [wildest] = spikes.toSorted((one, other) => Math.abs(other.value) - Math.abs(one.value));
  const warnings = [
    isLong(dead) &&
      `${source} reads ${zero(dead[0])} for ${extent(dead)}, and far more at other times. Those hours are taken as gaps.`,
    isLong(stuck) &&
      `The reading in ${source} did not move for ${extent(stuck)}. That is taken as a stuck meter and left out.`,
  ];
  const notes = [
    wildest &&
      `${source} has ${counted(spikes.length, "spike")} far outside its usual range, such as ` +
        `${wildest.value.toLocaleString("en-GB")} kW on ${since(wildest)}. Spikes teach nothing.`,
    off &&
      `${source} reads ${zero(off)} since ${since(off)}. After ${DEAD_HOURS / 24} days the load is taken to be switched ` +
        "off. If the meter has failed, declare that under history.exclude.",
  ];
  const given = (texts: (string | false | undefined)[]) => texts.filter((text) => typeof text === "string");
  return { warnings: given(warnings), notes: given(notes) };
}

function longestFirst<Each extends Span>(spans: readonly Each[]): Each[] {
  return spans.toSorted((one, other) => hoursIn([other]) - hoursIn([one]));
}

function hoursIn(spans: readonly Span[]): number {
  return total(spans.map(({ fromMs, untilMs }) => untilMs - fromMs)) / HOUR_MS;
}
