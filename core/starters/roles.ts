/** What each column of a user's exports is likely to be, by its name and its unit. */
import type { TimedSeries } from "../series/series.ts";
import { parseUnit } from "../series/units.ts";
import { wordsOf } from "../series/words.ts";

export type Role = "buy" | "sell" | "electric" | "heat" | "solar" | "wind";

const PRICE = /price|preis|prix|pre[cz]+[iy]?o|prijs|\bpris|hinta|tariff?|spot|\brate\b|day ahead/;
const FED_IN = /sell|export|feed ?in|einspeis|inject|teruglever|\bfit\b/;
const LOAD = /load|consum|demand|import|usage|verbr|bezug|last\b|afname|f[oö]rbru|kulutus|electric|strom/;
/** What a meter export holds besides power, and the other things that are priced. */
const OTHER =
  /\bgas\b|kva|reactive|blind|volt(?!aic|aik)|current|factor|frequen|status|flag|quality|\bid\b|\bsoc\b|cost|temp|speed|\bdir|\brad|cloud|elevation|azimuth|humid|precip|pressure/;
const POWERS: [Role, RegExp][] = [
  ["solar", /\bpv|solar|photovolt/],
  ["wind", /wind/],
  ["heat", /heat(?! ?pump)|wärme(?!pumpe)|chaleur|varme|värme|warmte|thermal/],
];

/** Each role with its column, which may run through several files; and the columns that got none. */
export function assignRoles(columns: readonly TimedSeries[]): {
  roles: Map<Role, TimedSeries[]>;
  unused: TimedSeries[];
} {
  const roles = new Map<Role, TimedSeries[]>();
  // A column that calls itself a load goes before one that only has a fitting unit.
  const isNamed = ({ column }: TimedSeries): number => Number(LOAD.test(wordsOf(column)));
  for (const series of columns.toSorted((one, other) => isNamed(other) - isNamed(one))) {
    const role = roleOf(series, columns.filter(({ file }) => file === series.file).length === 1);
    const earlier = (role && roles.get(role)) ?? [];
    if (role && earlier.every((part) => continues(part, series))) roles.set(role, [...earlier, series]);
  }
  const used = [...roles.values()].flat();
  return { roles, unused: columns.filter((series) => !used.includes(series)) };
}

/** A file's only column may be called no more than "value", so there the file's name counts too. */
function roleOf({ file, column, unit }: TimedSeries, isAlone: boolean): Role | undefined {
  const name = wordsOf(column);
  const words = isAlone ? `${name} ${wordsOf(file.split(/[\\/]/).at(-1) ?? "")}` : name;
  const kind = parseUnit(unit ?? "")?.kind;
  if (/\bgas\b/.test(words) || (!kind && OTHER.test(name))) return undefined;
  if (kind === "energyPrice" || (!kind && PRICE.test(words))) return FED_IN.test(words) ? "sell" : "buy";
  if (kind && kind !== "power" && kind !== "energy") return undefined;
  const named = POWERS.find(([, pattern]) => pattern.test(words))?.[0];
  if (named) return named;
  return !FED_IN.test(name) && (kind || isAlone || LOAD.test(name) || /power/.test(name)) ? "electric" : undefined;
}

/** Exports come by the month, and may share a day at their ends. Two meters of one name share far more. */
function continues(one: TimedSeries, other: TimedSeries): boolean {
  const spans = [one, other].map(({ starts, ends }) => ({ from: starts[0], to: ends[ends.length - 1] }));
  const sharedMs = Math.min(...spans.map(({ to }) => to)) - Math.max(...spans.map(({ from }) => from));
  return one.column === other.column && sharedMs < Math.min(...spans.map(({ from, to }) => to - from)) / 2;
}
