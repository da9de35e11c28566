import { counted, fileError, located, option, quoted } from "./messages.ts";
import { doubted, doubtsAmong, type TimedSeries } from "./series.ts";
import { isRemark, unitChanger } from "./units.ts";
import { HOUR_MS } from "./zone.ts";

/**
 * One column from several files, such as monthly exports, as one series under the name `file`. Where files overlap,
 * a value fills another's gap, and two different values count as a repeated stamp. `unit` is that of files with none.
 */
export function joinSeries(file: string, given: readonly TimedSeries[], unit?: string): TimedSeries {
  if (given.length === 1) return given[0];
  const stated = given.map((part) => (unit && isRemark(part.unit) ? { ...part, unit } : part));
  const stating = stated.find((part) => part.unit === unit) ?? statingUnit(stated);
  const parts = stated.map((part) => inUnitOf(stating, part));
  const { kept, conflicts } = withoutOverlaps(parts);
  const pick = (key: "starts" | "ends" | "values" | "lines") => kept.map(({ part, entry }) => parts[part][key][entry]);
  const starts = Float64Array.from(pick("starts"));
  const latest = parts[kept[kept.length - 1].part];
  const joined = {
    ...latest,
    file,
    unit: stating.unit,
    titleUnits: stating.titleUnits,
    starts,
    ends: Float64Array.from(pick("ends"), (end, entry) => Math.min(end, starts[entry + 1] ?? end)),
    values: Float64Array.from(pick("values")),
    lines: Int32Array.from(pick("lines")),
    files: kept.map(({ part }) => parts[part].file),
    conflicts,
    unread: new Map(parts.flatMap(({ unread = [] }) => [...unread])),
    notes: oncePerKind(parts.flatMap(({ notes }) => notes)),
    warnings: oncePerKind(parts.flatMap(({ warnings }) => warnings)),
    doubts: doubtsAmong(parts),
  };
  const [first] = conflicts;
  if (first) {
    const text = `${quoted(latest.column)} has different values for ${counted(conflicts.size, "time")}, here and on`;
    const advice = "In history the first is kept.";
    joined.notes.push(located(joined.files[first[0]], joined.lines[first[0]], `${text} ${first[1]}. ${advice}`));
  }
  return joined;
}

function withoutOverlaps(parts: readonly TimedSeries[]) {
  const all = parts.flatMap(({ starts }, part) => Array.from(starts, (start, entry) => ({ start, part, entry })));
  const kept: typeof all = [];
  const conflicts = new Map<number, string>();
  for (const next of all.sort((one, other) => one.start - other.start)) {
    const { file, ends, values, lines, conflicts: own } = parts[next.part];
    const last = kept[kept.length - 1];
    const isRepeat = last && (last.start === next.start || ends[next.entry] <= parts[last.part].ends[last.entry]);
    const earlier = isRepeat ? parts[last.part].values[last.entry] : Number.NaN;
    if (!isRepeat) kept.push(next);
    else if (Number.isNaN(earlier)) kept[kept.length - 1] = next;
    const differs = Math.abs(values[next.entry] - earlier) > 1e-9 * Math.abs(earlier);
    const rival = differs ? `line ${lines[next.entry]} of ${file}` : own.get(next.entry);
    if (rival) conflicts.set(kept.length - 1, rival);
  }
  return { kept, conflicts };
}

/** The first series that states a unit, or else the first. */
export function statingUnit(all: readonly TimedSeries[]): TimedSeries {
  return all.find(({ unit }) => !isRemark(unit)) ?? all[0];
}

/** `part`, which is taken to be in the unit of another series if it states none. */
export function withUnitOf(stating: TimedSeries, part: TimedSeries): TimedSeries {
  if (isRemark(stating.unit) || !isRemark(part.unit)) return part;
  const text = `${quoted(part.column)} states no unit. If it is in ${unitAsIn(stating, part)}, set ${option("unit")} to that.`;
  return doubted({ ...part, unit: stating.unit }, "unit", text);
}

function unitAsIn({ file, column, unit }: TimedSeries, part: TimedSeries): string {
  return `${quoted(unit ?? "")}, as in ${file === part.file ? quoted(column) : file}`;
}

/** `given` in the unit of another series. */
export function inUnitOf(stating: TimedSeries, given: TimedSeries): TimedSeries {
  const part = withUnitOf(stating, given);
  if (isRemark(stating.unit) || part.unit === stating.unit) return part;
  const change = unitChanger(part.unit ?? "", stating.unit ?? "");
  const text = `${quoted(part.column)} is in ${quoted(part.unit ?? "")}, not ${unitAsIn(stating, part)}.`;
  if (!change) throw fileError(part.file, null, text);
  const hours = (entry: number) => (part.ends[entry] - part.starts[entry]) / HOUR_MS;
  return { ...part, unit: stating.unit, values: part.values.map((value, entry) => change(value, hours(entry))) };
}

/** A year of monthly files would say most things twelve times. */
function oncePerKind(messages: string[]): string[] {
  const kinds = new Map<string, { first: string; more: number }>();
  for (const message of messages) {
    const kind = message.slice(message.indexOf("  ")).replace(/\d[\d,]*/g, "");
    const known = kinds.get(kind);
    kinds.set(kind, known ? { ...known, more: known.more + 1 } : { first: message, more: 0 });
  }
  return [...kinds.values()].map(({ first, more }) =>
    more === 0 ? first : `${first} Likewise in ${counted(more, "more file")}.`,
  );
}
