/** The series in a user's exports, each of which may run through several files, and how a case names a sum of them. */
import { isNamedAsEnergy } from "../series/convert.ts";
import { joinSeries } from "../series/join.ts";
import { quoted } from "../series/messages.ts";
import { isIdentifier, matchName } from "../series/reading/names.ts";
import type { TimedSeries } from "../series/series.ts";
import type { FileOptions, FileSeries } from "../series/spec.ts";
import { isRemark } from "../series/units.ts";
import { type Meaning, meaningOf } from "./meanings.ts";

export type Reading = Omit<FileOptions, "file">;

/** A column of one file, or some of its rows, with the options that read it. */
export interface Column {
  series: TimedSeries;
  /** None for values that have no name. */
  name?: string;
  options: Reading;
}

export interface Track extends Column {
  files: string[];
  /** Its name with the labels of its rows, and the same as messages give it. */
  words: string;
  title: string;
  meaning?: Meaning;
  /** The names of all columns in its files. */
  beside: string[];
}

/** A track in a sum. */
export interface Signed {
  track: Track;
  isSubtracted?: boolean;
}

export function tracksOf(columns: readonly Column[]): Track[] {
  const runs: Column[][] = [];
  for (const column of columns) {
    const run = runs.find((parts) => parts.every((part) => continues(part, column)));
    if (run) run.push(column);
    else runs.push([column]);
  }
  const numbers = ({ values }: TimedSeries) => [...values.subarray(0, 5000)].filter(Number.isFinite);
  const measures = columns.filter(
    ({ series }) => numbers(series).length > 0 && !isIdentifier(series.column, numbers(series)),
  );
  const varies = ({ series }: Column) => new Set(numbers(series)).size > 1;
  return runs.map((parts) => {
    const files = parts.map(({ series }) => series.file);
    const series = joinSeries(
      files[0],
      parts.map((part) => part.series),
    );
    const options: Reading = Object.assign({}, ...parts.map((part) => part.options));
    if (series.doubts?.some(({ option }) => option === "stamps")) options.stamps = "end";
    // A table's place in a JSON list is no register's number.
    const labels = labelsOf({ ...options, sheet: options.sheet?.replace(/(?<=^|\.)\d+(?=\.\D|$)/g, "") });
    const inFile = measures.filter((column) => column.series.file === files[0]);
    // A number that never changes, beside one that does, is a label.
    const isAlone = inFile.length <= 1 || (varies(parts[0]) && inFile.filter(varies).length === 1);
    const { column, unit, values } = series;
    const meaning = values.some(Number.isFinite)
      ? meaningOf({ file: files[0], column, labels, unit, isAlone, values: numbers(series) })
      : undefined;
    const beside = columns.flatMap(({ series: { file }, name }) => (files.includes(file) && name) || []);
    const words = [...labels, column].join(" ");
    return {
      series,
      name: parts[0].name,
      options,
      files,
      words,
      title: titleOf(column, isIdentifier(column, numbers(series)) ? {} : options),
      meaning,
      beside,
    };
  });
}

export function labelsOf({ sheet, where = {} }: Reading): string[] {
  return [...Object.values(where).flat().map(String), ...(sheet === undefined ? [] : [sheet])];
}

export function titleOf(column: string, options: Reading): string {
  return [column, ...labelsOf(options)].map(quoted).join(" of ");
}

/** Exports come by the month, and may share a day at their ends. Two meters of one name share far more. */
function continues(one: Column, other: Column): boolean {
  const spans = [one, other].map(({ series: { starts, ends } }) => ({ from: starts[0], to: ends[ends.length - 1] }));
  const sharedMs = Math.min(...spans.map(({ to }) => to)) - Math.max(...spans.map(({ from }) => from));
  const [key, otherKey] = [one, other].map(({ series, options: { sheet, where, encoding } }) =>
    JSON.stringify([series.column, series.unit, sheet, where, encoding]),
  );
  return key === otherKey && sharedMs < Math.min(...spans.map(({ from, to }) => to - from)) / 2;
}

/** The fields of a case that give this sum, if any can: its terms are columns, or else rows of one column. */
export function sourceOf(terms: readonly Signed[]): FileSeries | undefined {
  const tracks = terms.map(({ track }) => track);
  const isSame = (pick: (track: Track) => unknown) =>
    new Set(tracks.map((track) => JSON.stringify(pick(track)))).size === 1;
  if (!isSame(({ options }) => ({ ...options, where: Object.keys(options.where ?? {}) }))) return undefined;
  const [{ options, name }] = tracks;
  const signed = (pick: (track: Track) => unknown) =>
    terms.map((term) => `${term.isSubtracted ? "-" : ""}${pick(term.track)}`);
  const files = oneOrAll([...new Set(tracks.flatMap((track) => track.files))]);
  const source = {
    file: files,
    column: name,
    ...options,
    unit: isSame(unitByName) ? unitByName(tracks[0]) : undefined,
  };
  if (terms.length === 1 && !terms[0].isSubtracted) return source;
  const keys = Object.keys(options.where ?? {}).filter((key) => !isSame((track) => track.options.where?.[key]));
  if (keys.length === 0) {
    const isFoundElsewhere = (track: Track) =>
      tracks.some(
        (other) => `${other.files}` !== `${track.files}` && matchName(other.beside, track.name ?? "").length > 0,
      );
    const isClear = tracks.every((track) => track.name !== undefined && !isFoundElsewhere(track));
    return isClear ? { ...source, column: oneOrAll(signed((track) => track.name)) } : undefined;
  }
  if (keys.length > 1 || !isSame((track) => [track.name, track.files])) return undefined;
  return { ...source, where: { ...options.where, [keys[0]]: signed((track) => track.options.where?.[keys[0]]) } };
}

/** For power with no unit in rows that are not hourly, where kW and kWh differ. */
function unitByName({ series, words, meaning }: Track): string | undefined {
  const isOpen = isRemark(series.unit) && !series.titleUnits?.length && series.stepMinutes !== 60;
  if (!isOpen || meaning === "buy" || meaning === "sell") return undefined;
  if (isNamedAsEnergy(words)) return "kWh";
  return /power/i.test(words) ? "kW" : undefined;
}

export function oneOrAll<Item>(items: Item[]): Item | Item[] {
  return items.length === 1 ? items[0] : items;
}
