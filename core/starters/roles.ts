/** Which of the series in a user's exports a case is to use, and as what. */
import { mean, range, total } from "../numbers.ts";
import { convertSeries } from "../series/convert.ts";
import { layOnGrid, spanOf } from "../series/resample.ts";
import { quantile } from "../series/runs.ts";
import type { TimedSeries } from "../series/series.ts";
import { isRemark, parseUnit } from "../series/units.ts";
import { DAY_MS, HOUR_MS, Zone } from "../series/zone.ts";
import { isRegister, type Meaning, stemOf } from "./meanings.ts";
import type { Signed, Track } from "./tracks.ts";

export type Role = "buy" | "sell" | "electric" | "heat" | "solar" | "wind";

/** What tells one array of panels from the next. */
const SIDES = /(?<!\p{L})(?:east|west|south|north|ost|süd|nord|oost|zuid|roof|carport|garage)(?!\p{L})/giu;

/** A way to make up the electric load. */
export interface LoadWay {
  terms: Signed[];
  /** Whether the site's own output is still taken off it, so that the case must not have that output again. */
  isNet: boolean;
}

/** The tracks that add up to each role, and for the electric load the ways to try, the best first. */
export function assignRoles(given: readonly Track[], timezone: string) {
  const zone = new Zone(timezone);
  const tracks = given.map((track) => ({ ...track, meaning: byValues(track, given, zone) }));
  const best = (meaning: Meaning) =>
    bestOf(
      tracks.filter((track) => track.meaning === meaning),
      zone,
    );
  const roles = new Map<Role, Signed[]>();
  for (const role of ["buy", "sell", "heat", "solar", "wind"] as const) {
    const found = role === "buy" || role === "sell" ? best(role).slice(0, 1) : ifUsed(best(role));
    if (found.length > 0) roles.set(role, signed(found, role !== "buy" && role !== "sell" && isTurned(found, zone)));
  }
  const meter = (["load", "import", "net", "power", "part", "battery"] as const)
    .map(best)
    .find((found) => found.some(isEverUsed));
  if (!meter) return { roles, ways: [] };

  const own = signed(meter, isTurned(meter, zone));
  const exported = ifUsed(best("export"));
  const fedIn = signed(exported, !isTurned(exported, zone));
  const outputs = [...(roles.get("solar") ?? []), ...(roles.get("wind") ?? [])];
  const kw = hourly(own, meter[0]);
  const isBelowZero = quantile(kw, 0.02) < -0.02 * quantile(kw, 0.98);
  const isDrained = outputs.length > 0 && vanishesWith(kw, hourly(outputs, meter[0]));
  const isImport = exported.length > 0 && vanishesWith(kw, hourly(signed(exported), meter[0]).map(Math.abs));
  const isAtGrid = /import|net/.test(`${meter[0].meaning}`) || isBelowZero || isDrained || isImport;
  if (!isAtGrid) return { roles, ways: [{ terms: own, isNet: false }] };

  const net = isBelowZero ? own : [...own, ...fedIn];
  const [charge, discharge] = [best("charge"), best("discharge")];
  const battery =
    charge.length > 0 && discharge.length > 0
      ? [...signed(discharge), ...signed(charge, true)]
      : asDischarge(best("battery"), [...net, ...outputs]);
  // Where the meter stops at zero and nothing counts the export, the output that went to the grid is unknown.
  const isWhole = isBelowZero || exported.length > 0 || !isDrained;
  const ways: LoadWay[] = [
    ...(isWhole ? [{ terms: [...net, ...outputs, ...battery], isNet: false }] : []),
    { terms: net, isNet: true },
    { terms: own, isNet: true },
  ];
  return { roles, ways };
}

/** The likeliest track, or all the registers of its meter where the file has no total. */
function bestOf(tracks: Track[], zone: Zone): Track[] {
  const merit = ({ series, words }: Track) =>
    [
      series.values.some(Boolean),
      !/forecast|prognos|\b(?:min|max)|(?<![a-z])ex(?:c|cl)?[\W_]*(?:vat|tax)/i.test(words),
      !isRemark(series.unit),
      /total|gesamt|\bsum\b/i.test(words),
    ].reduce((sum, has) => 2 * sum + Number(has), 0);
  const [first] = tracks.toSorted((one, other) => merit(other) - merit(one));
  const turns = first ? takingTurns(first, tracks, zone) : [];
  if (turns.length > 0) return turns;
  const named = ({ words, meaning }: Track) => (meaning === "solar" ? words.replace(SIDES, "1") : words);
  const kindOf = (track: Track) => `${track.files} ${stemOf(named(track))} ${parseUnit(track.series.unit ?? "")?.kind}`;
  const kin = tracks.filter((track) => kindOf(track) === kindOf(first));
  const whole = kin.length > 0 && [first, ...kin].find((track) => !isRegister(named(track)) && isEverUsed(track));
  return whole ? [whole] : kin;
}

/**
 * A track with its fellow registers, whatever they are called. One at a time counts, and they hand over by the clock.
 * Import and export take turns too, but as the power passes through zero.
 */
function takingTurns(track: Track, all: readonly Track[], zone: Zone): Track[] {
  const { files, meaning, series } = track;
  const fellows = all.filter(
    (other) => `${other.files}` === `${files}` && other.meaning === meaning && isEverUsed(other),
  );
  if (fellows.length < 2 || meaning === "buy" || meaning === "sell") return [];
  const { startMs, endMs } = spanOf(series);
  const stepMs = series.stepMinutes * 60_000;
  const grid = { startMs, stepMinutes: series.stepMinutes, steps: Math.floor((endMs - startMs) / stepMs) };
  const laid = fellows.map((fellow) => layOnGrid(inKw(fellow.series), grid));
  const counting = range(grid.steps).map((step) => laid.filter((kw) => kw[step] > 0));
  if (counting.filter((now) => now.length > 1).length > 0.01 * grid.steps) return [];
  const kw = Float64Array.from(counting, ([now], step) => now?.[step] ?? Number.NaN);
  const turns = range(grid.steps).filter(
    (step) => kw[step] * kw[step - 1] > 0 && counting[step][0] !== counting[step - 1][0],
  );
  const clocks = new Set(turns.map((step) => zone.wall(startMs + step * stepMs) % DAY_MS));
  const atTurns = mean(turns.map((step) => Math.min(kw[step], kw[step - 1])));
  const passesZero = atTurns < 0.7 * quantile(atNight(hourly(signed(fellows), track), track, zone));
  return turns.length > 0 && clocks.size <= 8 && !passesZero ? fellows : [];
}

/**
 * A battery's power in one column, signed so that a discharge adds to `rest`. A battery takes more than it gives. If
 * no loss shows, the wrong sign is the one that drives the load lower.
 */
function asDischarge(battery: Track[], rest: Signed[]): Signed[] {
  if (battery.length === 0) return [];
  const kw = hourly(signed(battery), battery[0]).filter(Number.isFinite);
  const surplus = total(kw) / total(kw.map(Math.abs));
  if (!(Math.abs(surplus) < 0.5)) return [];
  const lowest = (isTurned: boolean) => quantile(hourly([...rest, ...signed(battery, isTurned)], battery[0]), 0.02);
  return signed(battery, Math.abs(surplus) > 0.02 ? surplus > 0 : lowest(true) > lowest(false));
}

/**
 * What a name leaves open. Power that rests at night is the export if it takes turns with the purchase, as a utility's
 * "production" does. Any other such output is the sun's, and so is power in a file of its own that empties the meter or covers the export.
 */
function byValues(track: Track, all: readonly Track[], zone: Zone): Meaning | undefined {
  const { meaning, files } = track;
  if (!/output|power|net|import/.test(`${meaning}`)) return meaning;
  const kw = hourly([{ track }], track).map(Math.abs);
  if (!(quantile(atNight(kw, track, zone), 0.9) <= 0.02 * quantile(kw, 0.98))) return meaning;
  const beside = all.filter((other) => other !== track && `${other.files}` === `${files}`);
  const isMeter = (other: Track) => other !== track && /load|import|net|power/.test(`${other.meaning}`);
  const meter = beside.find(isMeter);
  const isDayRegister = meaning !== "output" && (isRegister(track.words) || takingTurns(track, all, zone).length > 0);
  if (meter && !isDayRegister && !beside.some((other) => other.meaning === "export")) {
    const bought = hourly([{ track: meter }], track);
    const usual = quantile(bought.filter(Boolean));
    // Panels give a little at dawn and dusk, while the site still buys. An export begins only as the purchase ends.
    const both = kw.filter((value, hour) => value > 0 && bought[hour] > 0.5 * usual).length;
    if (vanishesWith(bought, kw) && both <= 0.1 * kw.filter((value) => value > 0).length) return "export";
  }
  const isFedBy = (other: Track) => {
    const otherKw = hourly([{ track: other }], track).map(Math.abs);
    if (other.meaning !== "export") return isMeter(other) && vanishesWith(otherKw, kw);
    const exporting = range(kw.length).filter((hour) => otherKw[hour] > 0 && kw[hour] >= 0);
    return exporting.filter((hour) => kw[hour] >= otherKw[hour]).length > 0.95 * exporting.length;
  };
  return meaning === "output" || (meaning === "power" && !meter && all.some(isFedBy)) ? "solar" : meaning;
}

/** Whether it counts its usual direction as negative, as some inverters do: mostly below zero, and not above at night. */
function isTurned(tracks: Track[], zone: Zone): boolean {
  if (tracks.length === 0) return false;
  const kw = hourly(signed(tracks), tracks[0]);
  const [low, high] = [quantile(kw, 0.02), quantile(kw, 0.98)];
  return (
    (low < 0 && high <= -0.02 * low) ||
    (/net|load|power/.test(`${tracks[0].meaning}`) && quantile(atNight(kw, tracks[0], zone), 0.9) < 0)
  );
}

/** Whether a meter shows next to nothing in the hours when something else is at its highest. */
function vanishesWith(meter: Float64Array, other: Float64Array): boolean {
  const high = 0.8 * quantile(other, 0.98);
  const usual = mean(meter.filter((kw) => kw > 0));
  return high > 0 && quantile(meter.filter((_, hour) => other[hour] >= high)) <= 0.05 * usual;
}

/** All registers or none: where their rows take turns, one that is always 0 still covers its hours. */
function ifUsed(tracks: Track[]): Track[] {
  return tracks.some(isEverUsed) ? tracks : [];
}

function isEverUsed({ series: { values } }: Track): boolean {
  return values.some(Boolean);
}

function signed(tracks: Track[], isSubtracted = false): Signed[] {
  return tracks.map((track) => ({ track, isSubtracted }));
}

/** A sum in kW, in each hour of the track `over`. It is for comparing shapes, so what is not known counts as 0. */
function hourly(terms: Signed[], over: Track): Float64Array {
  const { startMs, endMs } = spanOf(over.series);
  const grid = { startMs, stepMinutes: 60, steps: Math.ceil((endMs - startMs) / HOUR_MS) };
  const laid = terms.map(({ track, isSubtracted }) => layOnGrid(inKw(track.series, isSubtracted), grid));
  const sumAt = (hour: number) => {
    const known = laid.map((values) => values[hour]).filter(Number.isFinite);
    return known.length > 0 ? known.reduce((sum, kw) => sum + kw) : Number.NaN;
  };
  return Float64Array.from(range(grid.steps), sumAt);
}

function inKw(series: TimedSeries, isSubtracted = false): TimedSeries {
  return convertSeries(series, { quantity: "power", scale: isSubtracted ? -1 : 1 });
}

/** From 23:00 to 03:00. */
function atNight(kw: Float64Array, { series }: Track, zone: Zone): Float64Array {
  return kw.filter((_, hour) => (zone.wall(series.starts[0] + hour * HOUR_MS) / HOUR_MS + 1) % 24 < 4);
}
