import { dirname, resolve } from "node:path";
import type { CaseDay, LocalMicrogrid } from "../../core/case/day.ts";
import { type Path, refuse, valueAt } from "../../core/case/faults.ts";
import { requireKeys } from "../../core/case/keys.ts";
import { horizonOf, isFromFile, layPart, needsDay } from "../../core/case/lay.ts";
import { learntIn } from "../../core/case/learnt.ts";
import { resolveCase, resolveMicrogrid, type Surroundings } from "../../core/case/resolve.ts";
import { microgridById } from "../../core/case/validate.ts";
import { keepPlainRatings, type Located, localMicrogrids, seriesIn, uncertainIn } from "../../core/case/walk.ts";
import { judgedOn } from "../../core/series/doubts.ts";
import { isFromFeed } from "../../core/series/feeds/spec.ts";
import type { Horizon } from "../../core/series/horizon.ts";
import { withoutIdleDraw } from "../../core/series/idle.ts";
import { addDays, dayAt, layOnHorizon } from "../../core/series/index.ts";
import { believed } from "../../core/series/series.ts";
import type { FileSeries, SeriesSpec } from "../../core/series/spec.ts";
import { isLearnt } from "../../core/site/devices/uncertain.ts";
import { blaming, columnAt } from "./columns.ts";
import { refuseHiddenPeaks } from "./hidden-peaks.ts";
import type { CaseFile } from "./open.ts";

/** Tomorrow in the case's zone, or null if every series is inline. */
export function defaultDay({ spec }: CaseFile, now: Date): string | null {
  return needsDay(spec) ? addDays(dayAt(now.getTime(), spec.timezone), 1) : null;
}

export async function resolveDay(file: CaseFile, day: string | null): Promise<CaseDay> {
  requireKeys(file);
  const horizon = horizonOf(file, day);
  const { values, notes, warnings } = await readSeries(file, { path: [], value: file.spec }, horizon);
  const resolved = resolveCase(file, horizon, values);
  await refuseHiddenPeaks(file);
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
  const {
    $schema: _schema,
    auction: _auction,
    ...laid
  } = layPart(file, whole, horizon, (await readSeries(file, whole, horizon)).values);
  const absolute = (name: string) => resolve(dirname(file.path), name);
  keepPlainRatings(file.spec, laid);
  // To state this price is to accept a shortfall.
  if (valueAt(file.data, ["prices", "unserved"]) === undefined) Reflect.deleteProperty(laid.prices, "unserved");
  for (const {
    value: { tariff },
  } of localMicrogrids(laid))
    Object.assign(tariff ?? {}, { urdb: undefined, timezone: undefined });
  for (const { value } of localMicrogrids(laid).flatMap((microgrid) => uncertainIn(microgrid))) {
    if (!isLearnt(value)) continue;
    for (const table of [value.history, value.weather]) {
      if (table && isFromFeed(table)) Object.assign(table, table.feed, { file: undefined });
      else if (table) table.file = Array.isArray(table.file) ? table.file.map(absolute) : absolute(table.file);
    }
  }
  return { name: file.name, ...laid };
}

export async function readSeries(
  file: CaseFile,
  part: Located<unknown>,
  horizon: Horizon,
  isWanted = (_: SeriesSpec) => true,
) {
  const values = new Map<SeriesSpec, number[]>();
  const notes = new Set<string>();
  const warnings = new Set<string>();
  const { gasKwhPerM3 } = file.spec;
  const all = seriesIn(part.value, part.path);
  const buyBeside = (path: Path) => {
    const buy = all.find((other) => `${other.path}` === `${path.with(-1, "buy")}`)?.value;
    return (
      buy &&
      (values.get(buy) ?? (Array.isArray(buy.source) && buy.source.length === horizon.steps ? buy.source : undefined))
    );
  };
  for (const { path, value: series } of all) {
    const { source, quantity } = series;
    if (!isFromFile(source) || !isWanted(series)) continue;
    const column = await columnAt(file, path, source, { ...source, quantity, gasKwhPerM3 });
    const buy = path.at(-1) === "sell" ? buyBeside(path) : undefined;
    const setting = { ...settingOf(file, source), quantity, horizon, buy };
    const laid = await blaming(file, path, () => layOnHorizon(column, horizon));
    const judged = await blaming(file, path, () => believed(judgedOn(column, { ...setting, laid })));
    const used = quantity === "power" ? withoutIdleDraw(column, laid, path.includes("load")) : { laid, notes: [] };
    for (const note of [...column.notes, ...used.notes]) notes.add(note);
    for (const warning of judged.warnings) warnings.add(warning);
    values.set(series, used.laid);
  }
  return { values, notes: [...notes], warnings: [...warnings] };
}

/** What a file's series is judged by, whatever the day. */
export function settingOf({ spec, data, estimate }: CaseFile, given: FileSeries) {
  const currency = { name: spec.currency, isStated: valueAt(data, ["currency"]) !== undefined };
  return { currency, gasKwhPerM3: spec.gasKwhPerM3, given, isUnattended: estimate !== undefined || isFromFeed(given) };
}
