import { dirname, resolve } from "node:path";
import type { CaseDay, LocalMicrogrid } from "../../core/case/day.ts";
import { refuse, valueAt } from "../../core/case/faults.ts";
import { requireKeys } from "../../core/case/keys.ts";
import { horizonOf, isFromFile, layPart, needsDay } from "../../core/case/lay.ts";
import { learntIn } from "../../core/case/learnt.ts";
import { resolveCase, resolveMicrogrid, type Surroundings } from "../../core/case/resolve.ts";
import { microgridById } from "../../core/case/validate.ts";
import { keepPlainRatings, type Located, localMicrogrids, seriesIn, uncertainIn } from "../../core/case/walk.ts";
import { doubtsOn } from "../../core/series/doubts.ts";
import { isFromFeed } from "../../core/series/feeds/spec.ts";
import type { Horizon } from "../../core/series/horizon.ts";
import { addDays, dayAt, layOnHorizon } from "../../core/series/index.ts";
import { located, quoted } from "../../core/series/messages.ts";
import type { SeriesSpec } from "../../core/series/spec.ts";
import { isLearnt } from "../../core/site/devices/uncertain.ts";
import { blaming, columnAt } from "./columns.ts";
import type { CaseFile } from "./open.ts";

/** An idle inverter or meter reads a little below zero: this share of the day's peak at most. */
const IDLE_DRAW = 0.02;

/** Tomorrow in the case's zone, or null if every series is inline. */
export function defaultDay({ spec }: CaseFile, now: Date): string | null {
  return needsDay(spec) ? addDays(dayAt(now.getTime(), spec.timezone), 1) : null;
}

export async function resolveDay(file: CaseFile, day: string | null): Promise<CaseDay> {
  requireKeys(file);
  const horizon = horizonOf(file, day);
  const { values, notes, warnings } = await readSeries(file, { path: [], value: file.spec }, horizon);
  const resolved = resolveCase(file, horizon, values);
  return { ...resolved, warnings: [...file.warnings, ...warnings, ...resolved.warnings], notes };
}

/** One microgrid of an owner's own case, which needs no prices or lines, on the coordinator's horizon. */
export async function resolveOwner(
  file: CaseFile,
  id: string,
  horizon: Horizon,
  group?: Surroundings,
): Promise<LocalMicrogrid> {
  const part = microgridById(file, id);
  if (horizon.day !== null && horizon.timezone !== file.spec.timezone) {
    const cause = `is ${file.spec.timezone}, but the group plans its days in ${horizon.timezone}. Set it to that.`;
    refuse(file, [{ path: ["timezone"], cause }]);
  }
  if (horizon.day === null) {
    const cause = "is learnt, so the group's run needs a day. Give it --day.";
    refuse(
      file,
      learntIn(part).map(({ path }) => ({ path, cause })),
    );
  }
  const fuels = { path: ["fuels"], value: file.spec.fuels };
  const read = await Promise.all([part, fuels].map((one) => readSeries(file, one, horizon)));
  return resolveMicrogrid(file, part, horizon, new Map(read.flatMap(({ values }) => [...values])), group);
}

/** The case with its defaults written out and an array for every series. It is a valid case in any folder. */
export async function inlineCase(file: CaseFile, day: string | null): Promise<object> {
  const horizon = horizonOf(file, day);
  const whole = { path: [], value: file.spec };
  const { $schema: _schema, ...laid } = layPart(file, whole, horizon, (await readSeries(file, whole, horizon)).values);
  const absolute = (name: string) => resolve(dirname(file.path), name);
  keepPlainRatings(file.spec, laid);
  for (const { value } of localMicrogrids(laid).flatMap((microgrid) => uncertainIn(microgrid))) {
    if (!isLearnt(value)) continue;
    for (const table of [value.history, value.weather]) {
      if (table && isFromFeed(table)) Object.assign(table, table.feed, { file: undefined });
      else if (table) table.file = Array.isArray(table.file) ? table.file.map(absolute) : absolute(table.file);
    }
  }
  return { name: file.name, ...laid };
}

export async function readSeries(file: CaseFile, part: Located<unknown>, horizon: Horizon) {
  const values = new Map<SeriesSpec, number[]>();
  const notes = new Set<string>();
  const warnings = new Set<string>();
  const { gasKwhPerM3 } = file.spec;
  const currency = { name: file.spec.currency, isStated: valueAt(file.data, ["currency"]) !== undefined };
  for (const { path, value: series } of seriesIn(part.value, part.path)) {
    const { source, quantity } = series;
    if (!isFromFile(source)) continue;
    const column = await columnAt(file, path, source, { ...source, quantity, gasKwhPerM3 });
    const laid = await blaming(file, path, () => layOnHorizon(column, horizon));
    const isIdle = (kw: number) =>
      quantity === "power" && kw < 0 && -Math.min(...laid) <= IDLE_DRAW * Math.max(...laid);
    for (const note of column.notes) notes.add(note);
    const doubts = doubtsOn(column, { quantity, horizon, currency, scale: source.scale, gasKwhPerM3 });
    for (const warning of [...column.warnings, ...doubts]) warnings.add(warning);
    if (laid.some(isIdle)) {
      notes.add(located(column.file, null, `${quoted(column.column)} is just below zero in places; 0 is used there.`));
    }
    values.set(
      series,
      laid.map((value) => (isIdle(value) ? 0 : value)),
    );
  }
  return { values, notes: [...notes], warnings: [...warnings] };
}
