/** What a column of a user's exports is likely to measure, by its name, its unit and its values. */
import { isIdentifier } from "../series/reading/names.ts";
import { unitInName } from "../series/reading/stated-unit.ts";
import { isRemark, parseUnit } from "../series/units.ts";
import { wordsOf } from "../series/words.ts";

/** "power" is power that is not named any further, and "output" that of an unnamed generator. */
export type Meaning = "buy" | "sell" | (typeof POWERS)[number][0] | "power";

const PRICE =
  /price|preis|prix|pre[cz]+[iy]?o|prijs|\bpris|hinta|\bcena|цена|\b(?:in|ex)cl? vat\b|spot|day ahead|\blmp\b|^(?:buy|sell)$/;
/** A price, unless it names one of a meter's registers. */
const RATE = /tarie?f|\brate\b/;
const FED_IN =
  /sell|sold|export|feed ?in|fed\b|einspeis|eingespeist|ins netz|inject|teruglever|\bfit\b|received|returned|surplus|to grid|immess|vertid|oddan|^as\b|^b\d\b|\b2 (?:8|29) \d\b/;
/** What a meter export holds besides power, and the other things that are priced. */
const OTHER =
  /kva|reactive|blind|volt(?!aic|aik)|current(?! power)|factor|frequen|status|flag|quality|\bsoc\b|cost|amount due|standing|temp|speed|\bdir|cloud|elevation|azimuth|humid|precip|pressure/;
/** Sunshine, whose W per m² are often written as W. */
const RADIATION = /\brad(?:iation)?\b|irrad|strahlung|clear sky/;
/** The first that matches counts, so "heat pump" is no heat and "consumption from grid" no load. */
const POWERS = [
  ["discharge", /discharg|entlad|from batter/],
  ["charge", /(?:batter|akku|speicher).*(?:charg|lad)|(?:charg|lad).*batter|to batter/],
  ["battery", /batter|akku|powerwall|storage/],
  ["part", /charg|wallbox|\bev\b|heat ?pump|wärmepumpe|self|eigenverbr|dire[ck]t|autocons/],
  ["export", FED_IN],
  ["solar", /\bpv|solar|photovolt/],
  ["wind", /\bwind(?!ow)/],
  ["heat", /heat|wärme|chaleur|varme|värme|warmte|thermal/],
  ["output", /produ[ckz]|generat|erzeug|yield|ertrag|opwek|inverter|tuotanto|^g[ge]n?$/],
  [
    "import",
    /import|bezug|bezogen|vom netz|afname|levering|delivered|purchas|bought|from grid|soutir|preliev|pobran|^ae (?!auto)|^e\d\b|\b1 (?:8|29) \d\b/,
  ],
  ["net", /\bgrid\b|\bnet[zt]?o?\b|\bmains\b/],
  [
    "load",
    /load|cons[ou]m|demand|usage|verbr|last\b|f[oö]rbru|kulutus|spotřeb|zużyci|ele[ck]tri|strom|\bhouse|\bhome\b|\bsite\b/,
  ],
] as const;
/** The words that tell one of a meter's registers or phases from the next. */
const REGISTER =
  /\b(?:(?:t|l|f|p|e|b|tarie?f+|rate|phase)?\d|[hn]t|h[pc]|low|high|normal|(?:off|on|mid) ?peak|peak|shoulder|day|night|dag|tag|nacht|dal|piek|pleines|creuses|(?:hoch|nieder)tarif|general ?(?:usage)?|controlled ?load|(?<=phase )[abc]|(?<=\bk?wh? )[abc]$)\b/g;

export interface Described {
  file: string;
  column: string;
  /** What tells its rows or its sheet from the others. */
  labels: string[];
  unit: string | null;
  /** Whether its file has no other values. */
  isAlone: boolean;
  values: number[];
}

/** The label of the rows says more than the column's name, and the file's name counts where neither says anything. */
export function meaningOf({ file, column, labels, unit, isAlone, values }: Described): Meaning | undefined {
  const names = [...labels, column].map(signedWords);
  const [words, ofFile] = [names.join(" "), wordsOf(file.split(/[\\/]/).at(-1) ?? "")];
  const kind = parseUnit(unit ?? "")?.kind;
  // A unit in a title or on the rows reaches the meter's number and the flags too.
  const hasOwnUnit = parseUnit(unitInName(column) ?? "") !== null;
  if (!hasOwnUnit && (OTHER.test(words) || isIdentifier(column, values))) return undefined;
  if (RADIATION.test(words)) return undefined;
  if (/\bgas\b/.test(isAlone ? `${words} ${ofFile}` : words)) return undefined;
  const named = names.map((name) => POWERS.find(([, pattern]) => pattern.test(name))?.[0]).find(Boolean);
  const isCode = values.length > 0 && values.every((value) => [0, 1, 2, 3].includes(value));
  const isRate = RATE.test(words) && !isRegister(column) && !isCode;
  if (kind === "energyPrice" || (!kind && (PRICE.test(words) || isRate || (isAlone && !named && PRICE.test(ofFile))))) {
    return named === "export" || (isAlone && /sell|feed ?in|einspeis|outgoing|^export/.test(ofFile)) ? "sell" : "buy";
  }
  // Heat in a unit that is not known must be refused by name. Other such columns are water or reactive power.
  if (kind ? kind !== "power" && kind !== "energy" : !isRemark(unit) && named !== "heat") return undefined;
  const byFile = POWERS.find(([meaning, pattern]) => /solar|wind|heat/.test(meaning) && pattern.test(ofFile))?.[0];
  if (named) return isAlone && named === "load" && byFile === "heat" ? byFile : named;
  return kind || isAlone || /power|leistung|energ/.test(words) || isRegister(column) ? (byFile ?? "power") : undefined;
}

/** A name without the words for its register. Registers of one meter share it, and so does their total. */
export function stemOf(name: string): string {
  return signedWords(name)
    .replace(REGISTER, "")
    .replace(/\b(?:total|sum|gesamt|tarie?f+|rate)\b|\s/g, "");
}

/** By the codes that meters use, 1.8.1 and 1.8.2 are registers, and 1.8.0 is their total. */
export function isRegister(name: string): boolean {
  return wordsOf(name).search(REGISTER) >= 0 && !/\b[12]\.\d+\.0\b/.test(name);
}

/** Meters call what comes in +A, and what goes out -A. */
function signedWords(name: string): string {
  return wordsOf(
    name.replace(/(?<!\w)(?:\+[AP]|[AP]\+)(?!\w)/, "import").replace(/(?<!\w)(?:-[AP]|[AP]-)(?!\w)/, "export"),
  );
}
