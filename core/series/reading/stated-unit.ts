import { isUnit } from "../units.ts";
import { folded } from "./names.ts";
import type { Table } from "./table.ts";

const UNIT_KEY = /^(?:#\s*)?(?:units?|uom|einheit|unité|unidad)\b/i;
/** Units that cannot be taken for an ordinary word, and so count without brackets. */
const BARE_UNIT = /[/%°]|^(?:[kmg]?wh?|[kmg]wh?(?:el|th|e)|mph|kmh|hpa|deg[cf])$/i;

/** The unit in the column's name, in a row below it, in a column of units, or in the rows above the header. */
export function statedUnit({ names, subheaders, preamble, rows }: Table, index: number): string | null {
  const inName = unitInName(names[index]);
  const unitColumn = names.findIndex((name) => /^(?:units?|uom|einheit)$/.test(folded(name)));
  const inRows = new Set(unitColumn < 0 ? [] : rows.map((row) => String(row[unitColumn] ?? "")));
  const keyed = preamble.map((row) => row.join(" ").trim()).filter((line) => UNIT_KEY.test(line));
  const mentions = [
    inName ?? "",
    ...subheaders.map((row) => String(row[index] ?? "").replace(/^[[(](.*)[\])]$/, "$1")),
    ...(inRows.size === 1 ? inRows : []),
    ...keyed.map((line) => line.replace(UNIT_KEY, "").replace(/^[\s:=]+/, "")),
    String(preamble.at(-1)?.[index] ?? ""),
  ];
  return mentions.find(isUnit) ?? inName;
}

/** `Load [kW]`, `Price (EUR/MWh) hourly`, `Onshore MW`, `price_eur_mwh`, `windKw`; else any text in brackets. */
export function unitInName(header: string): string | null {
  const name = header.slice(0, 200).normalize("NFKC");
  const bracketed = [...name.matchAll(/\[([^\]]+)\]|\(((?:[^()]|\([^()]*\))+)\)/g)].map((match) =>
    (match[1] ?? match[2]).trim(),
  );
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
export function isDoubtfulUnit(name: string, unit: string): boolean {
  return (
    /^[kmg]?w$/i.test(unit) &&
    new RegExp(`(?:\\d ?${unit}|(?<!\\bin) W)(?![a-z])`, "i").test(name) &&
    !/[[(]/.test(name)
  );
}
