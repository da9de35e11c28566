import { isUnit, parseUnit } from "../units.ts";
import { sourceOf } from "./sources.ts";
import { isNumber, type Table } from "./table.ts";

const UNIT_KEY = /^(?:units?|uom|einheit|unit[eé]|unidad)(?:[\s:=]+|$)/i;
/** Units that cannot be taken for an ordinary word, and so count without brackets. */
const BARE_UNIT =
  /[/%°]|^(?:[kmg]?wh?|[kmg]wh?(?:el|th|e)|(?:kilo|mega)watts?|[км]вт·?ч?|(?:k|mm)?btuh?|therms|[kmg]j|joules|[kmg]cal|mbh|mph|kmh|hpa|deg[cf])$/i;

const MULTIPLE_IN_WORDS = /(?:\b(?:thousands?|millions?|tsd|tausend|mio)\b\.?|['’]000s?|\b000s)(?: of)? ?([\p{L}/]+)/iu;

export interface StatedUnit {
  unit: string | null;
  /** Whether the user should be told of it, since the file is not quite plain about it. */
  isDoubtful: boolean;
  /** Units in the titles, if nothing nearer to the column states one. */
  titleUnits: string[];
}

export function statedUnit(table: Table, index: number): StatedUnit {
  const { names, subheaders } = table;
  const inName = unitInName(names[index]);
  const found = (unit: string | null, isDoubtful: boolean) => ({ unit, isDoubtful, titleUnits: [] });
  if (inName !== null && isUnit(inName)) return found(inName, mayBePartOfName(names[index], inName));
  const below = subheaders.map((row) => String(row[index] ?? "")).flatMap((text) => [text, unitInName(text) ?? ""]);
  const near = below.find(isUnit);
  if (near) return found(near, false);
  const usual = sourceOf(table)?.units?.find(([name]) => name.test(names[index]))?.[1];
  const far = [...unitsInText(table, index), ...unitsOnEveryRow(table), usual ?? ""].find(isUnit);
  if (far) return found(far, true);
  const titleUnits = unitsInTitles(table);
  if (titleUnits.length === 0) return found(inName ?? below.find((text) => text.includes("/")) ?? null, false);
  if (inName !== null && /[/\d]/.test(inName)) return found(inName, false);
  return { unit: titleUnits.length === 1 ? titleUnits[0] : null, isDoubtful: false, titleUnits };
}

/** `Hourly energy by site (MWh)`. A unit that goes with a number, as a plant's size does, is not the table's. */
function unitsInTitles({ preamble, sheet = "" }: Table): string[] {
  const titles = [
    ...preamble
      .slice(-20)
      .filter((row) => !row.some(isNumber))
      .flat(),
    sheet,
  ].map(String);
  const phrases = titles
    .filter((title) => !/[:=] *[-\d.,]+$|capacity|nominal|rated|installed/i.test(title))
    .flatMap((title) =>
      title
        .slice(0, 500)
        .replace(/(?<!\d)(?!(?:19|20)\d\d )\d[\d.,]* ?[kMG]Wp?\b/g, "")
        .split(/(?<=[\])])|[,;] | and /),
    );
  const units = phrases.map((phrase) => unitInName(phrase) ?? "").filter((unit) => isUnit(unit) && unit.length > 1);
  return [...new Map(units.map((unit) => [JSON.stringify(parseUnit(unit)), unit])).values()];
}

/** A column under any name that says `kWh`, or `Import (kWh)`, all the way down, as meter portals have. */
function unitsOnEveryRow({ rows }: Table): string[] {
  return rows[0].flatMap((cell, column) => {
    const unit = typeof cell === "string" && /^\D*$/.test(cell) ? (unitInName(cell) ?? "") : "";
    return /[kmg]w|wh/i.test(unit) && rows.every((row) => row[column] === cell) ? [unit] : [];
  });
}

/** What the text around the table says: of this column, as in `P: power (W)`, or of all, as in `Prices in EUR/MWh`. */
function unitsInText({ names, preamble, remarks }: Table, index: number): string[] {
  const lines = [...preamble, ...remarks].slice(0, 200).map((row) => row.join(" ").replace(/^#+/, "").trim());
  const name = names[index];
  const afterIn = (text: string) => [...text.matchAll(/ in (\S+)/g)].map((match) => match[1]);
  const general = new Set(lines.flatMap(afterIn).filter(isUnit));
  const isAboutOthers = names.some(
    (other) => other !== name && lines.some((line) => line.includes(`${other} in `) && other !== ""),
  );
  return [
    ...lines.flatMap((line) => afterIn(line.slice(` ${line}`.indexOf(` ${name} in `))).slice(0, 1)),
    ...lines.filter((line) => line.split(/ ?[:=]| {2}/)[0] === name).map((line) => unitInName(line) ?? ""),
    ...lines.filter((line) => UNIT_KEY.test(line)).map((line) => line.replace(UNIT_KEY, "")),
    ...preamble.map((row, at) => `${preamble[at + 1]?.[row.findIndex((cell) => UNIT_KEY.test(`${cell}`))] ?? ""}`),
    String(preamble.at(-1)?.[index] ?? ""),
    ...(general.size === 1 && !isAboutOthers ? general : []),
  ];
}

/** `Load [kW]`, `Price (EUR/MWh) hourly`, `Onshore MW`, `price_eur_mwh`, `windKw`; else any text in brackets. */
export function unitInName(header: string): string | null {
  const name = header.slice(0, 200).normalize("NFKC");
  const bracketed = [...name.matchAll(/\[([^\]]+)\]|\(((?:[^()]|\([^()]*\))+)\)/g)].map((match) =>
    (match[1] ?? match[2]).trim(),
  );
  // A multiple, as in (100 kW) or (0.1 m/s), is no known unit, and must not pass for the plain one.
  const multiple = bracketed.find((text) => isUnit(/^(?:in |x ?)?\d[\d.,]* ?(.+)/.exec(text)?.[1] ?? ""));
  if (multiple && !bracketed.some(isUnit)) return multiple;
  const [inWords, multiplied] = MULTIPLE_IN_WORDS.exec(name.replaceAll("_", " ")) ?? [];
  if (inWords && isUnit(multiplied)) return inWords;
  const words = name
    .replace(/(?<=[a-z\d]{2}|EUR|USD|GBP)(?=[A-Z][a-z]|k?M?Wh?\b|MMBtu|[GM]J\b)/g, " ")
    .replace(/(?<![a-z])([kmg]) (wh?)\b/gi, "$1$2")
    .replace(/(?<![a-z])(k|mm) (btu)/gi, "$1$2")
    .split(/[\s_,.:()[\]-]+/);
  const afterSlash = name.split("/").slice(1).at(-1)?.trim() ?? "";
  const bare = [...words.toReversed(), afterSlash].filter((word) => BARE_UNIT.test(word));
  const stated = [...bracketed, ...ratiosIn(words), ...bare].find(isUnit);
  return (
    stated ?? words.find((word) => /^mbtuh?$/i.test(word)) ?? bracketed.findLast((text) => !text.includes(",")) ?? null
  );
}

/** Every way to read neighbouring words as one thing per another: `g co2 per kwh`, `eur mwh`, `per kWh (p)`. */
function ratiosIn(words: string[]): string[] {
  const terms = words.filter((word) => !/^(?:per|pro|\/|)$/i.test(word));
  const runs = [3, 2].flatMap((length) =>
    terms.slice(length - 1).map((_, first) => terms.slice(first, first + length)),
  );
  const [bottom, ...after] = words.slice(words.findIndex((word) => /^(?:per|pro)$/i.test(word)) + 1 || words.length);
  return [
    ...runs.map((run) => `${run.slice(0, -1).join(" ")}/${run.at(-1)}`),
    ...(bottom ? [...after.filter(Boolean).map((top) => `${top}/${bottom}`), `per ${bottom}`] : []),
  ];
}

/** In `Block W` and `Turbine 2 MW` the last word may be part of the name. */
function mayBePartOfName(name: string, unit: string): boolean {
  return (
    /^[kmg]?w$/i.test(unit) &&
    new RegExp(`(?:\\d ?${unit}|(?<!\\bin) W)(?![a-z])`, "i").test(name) &&
    !/[[(]/.test(name)
  );
}
