import { isUnit } from "../units.ts";
import { folded } from "./names.ts";
import type { Table } from "./table.ts";

const UNIT_KEY = /^(?:units?|uom|einheit|unit[eé]|unidad)(?:[\s:=]+|$)/i;
const UNIT_COLUMN = /^(?:units?|uom|einheit|eenheid|enhe[dt]|unit[eéà]|unidade?)$/;
/** Units that cannot be taken for an ordinary word, and so count without brackets. */
const BARE_UNIT = /[/%°]|^(?:[kmg]?wh?|[kmg]wh?(?:el|th|e)|(?:kilo|mega)watts?|[км]вт·?ч?|mph|kmh|hpa|deg[cf])$/i;

/** The unit of a column, and whether the user should be told of it, since the file is not quite plain about it. */
export function statedUnit(table: Table, index: number): { unit: string | null; isDoubtful: boolean } {
  const { names, subheaders, rows } = table;
  const inName = unitInName(names[index]);
  if (inName !== null && isUnit(inName)) return { unit: inName, isDoubtful: mayBePartOfName(names[index], inName) };
  const unitColumn = names.findIndex((name) => UNIT_COLUMN.test(folded(name)));
  const inRows = new Set(unitColumn < 0 ? [] : rows.map((row) => String(row[unitColumn] ?? "")));
  const below = subheaders.map((row) => String(row[index] ?? "")).flatMap((text) => [text, unitInName(text) ?? ""]);
  const near = [...below, ...(inRows.size === 1 ? inRows : [])].find(isUnit);
  const far = near ? undefined : [...unitsInText(table, index), ...unitsOnEveryRow(table)].find(isUnit);
  return { unit: near ?? far ?? inName, isDoubtful: far !== undefined };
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
function unitInName(header: string): string | null {
  const name = header.slice(0, 200).normalize("NFKC");
  const bracketed = [...name.matchAll(/\[([^\]]+)\]|\(((?:[^()]|\([^()]*\))+)\)/g)].map((match) =>
    (match[1] ?? match[2]).trim(),
  );
  // A multiple, as in (100 kW) or (0.1 m/s), is no known unit, and must not pass for the plain one.
  const multiple = bracketed.find((text) => isUnit(/^(?:in |x ?)?\d[\d.,]* ?(.+)/.exec(text)?.[1] ?? ""));
  if (multiple && !bracketed.some(isUnit)) return multiple;
  const words = name
    .replace(/(?<=[a-z\d]{2}|EUR|USD|GBP)(?=[A-Z][a-z]|k?M?Wh?\b)/g, " ")
    .replace(/(?<![a-z])([kmg]) (wh?)\b/gi, "$1$2")
    .split(/[\s_,.:()[\]-]+/);
  const afterSlash = name.split("/").slice(1).at(-1)?.trim() ?? "";
  const bare = [...words.toReversed(), afterSlash].filter((word) => BARE_UNIT.test(word));
  const stated = [...bracketed, ...ratiosIn(words), ...bare].find(isUnit);
  return stated ?? bracketed.findLast((text) => !text.includes(",")) ?? null;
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
