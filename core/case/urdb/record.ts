/** One tariff of the US Utility Rate Database, as its API and its downloads write it. */

import { z } from "zod";
import { InputError } from "../../errors.ts";
import { isObject, shorten } from "../faults.ts";

const number = z.preprocess((value) => (typeof value === "string" && value.trim() ? Number(value) : value), z.number());
const whole = number.pipe(z.int().min(0));
const text = z.string().transform((words) => words.trim().toLowerCase());
const truth = z.preprocess(
  (value) => (/^(true|1)$/i.test(`${value}`) ? true : /^(false|0)$/i.test(`${value}`) ? false : value),
  z.boolean(),
);

const tier = z.looseObject({ rate: number, adj: number, max: number, sell: number, unit: text }).partial();
/** The download wraps a period's tiers, as in `{energyRateTiers: […]}`. */
const tiersIn = (period: unknown): unknown =>
  isObject(period) && Object.keys(period).length === 1 && /tiers$/i.test(Object.keys(period)[0])
    ? Object.values(period)[0]
    : period;
const structure = z.array(z.preprocess(tiersIn, z.array(tier)));
const schedule = z.array(z.array(whole).length(24)).length(12);

const billed = z
  .object({
    energyratestructure: structure,
    energyweekdayschedule: schedule,
    energyweekendschedule: schedule,
    fueladjustmentsmonthly: z.array(number).length(12),
    demandratestructure: structure,
    demandweekdayschedule: schedule,
    demandweekendschedule: schedule,
    flatdemandstructure: structure,
    flatdemandmonths: z.array(whole).length(12),
    coincidentratestructure: structure,
    demandrateunit: text,
    flatdemandunit: text,
    demandwindow: number,
    lookbackpercent: number.pipe(z.number().min(0).max(100)),
    lookbackrange: whole.pipe(z.int().max(60)),
    lookbackmonths: z.array(truth).length(12),
    demandratchetpercentage: z.array(number.pipe(z.number().min(0).max(100))).length(12),
    fixedchargefirstmeter: number,
    fixedchargeunits: text,
    fixedmonthlycharge: number,
    mincharge: number,
    minchargeunits: text,
    minmonthlycharge: number,
    annualmincharge: number,
    dgrules: text,
    usenetmetering: truth,
  })
  .partial();

export type UrdbTier = z.output<typeof tier>;
export type Urdb = z.output<typeof billed>;

/** What a tariff is called, whom it is for and where it came from. No bill depends on these. */
const DESCRIPTIVE =
  /^(label|uri|(rate|utility)?name|utility|eiaid|sector|servicetype|country|source(parent|reference)?|(start|effective|end)date|latest_update|approved|is_?default|revisions|super[cs]edes|description|.*comments|phasewiring|voltage.*|peakkwh?(capacity|usage).*|demandunits|(demand|energy)(min|max|hist)|_id|.*labels|coincident(rate)?(unit|schedule))$/;

const WHY: [RegExp, string][] = [
  [/^demandreactivepowercharge$/, "Leeway meters no reactive power, so the bill is that of a power factor of 1."],
  [/^fixedchargeeaaddl$/, "It is for further meters, and a site has one."],
  [/(attrs|keyvals)$/, "It holds riders and discounts in words."],
];

export const BY_HAND = "Take it out of the file, and write the charge in the case's grid.peakCharge.";

export function refusal(file: string, field: string, cause: string): InputError {
  return new InputError(`${file}  ${field}: ${cause}`);
}

/** The fields that are billed, and a sentence for each other that holds anything. */
export function parseUrdb(file: string, json: string): { urdb: Urdb; warnings: string[] } {
  const fields = Object.entries(recordIn(file, json)).map(([key, value]): [string, unknown] => [apiName(key), value]);
  const given = Object.fromEntries(fields.filter(([, value]) => !Array.isArray(value) || value.length > 0));
  const { data: urdb, error } = billed.safeParse(given);
  if (!urdb) {
    const [{ path, message }] = error.issues;
    const field = path.map((key, depth) =>
      typeof key === "number" ? `[${key}]` : `${depth ? "." : ""}${String(key)}`,
    );
    throw refusal(file, field.join(""), `cannot be read. ${message}.`);
  }
  const unknown = Object.keys(given).filter((key) => !Object.hasOwn(billed.shape, key) && !DESCRIPTIVE.test(key));
  const inTiers = (["energyratestructure", "demandratestructure", "flatdemandstructure"] as const).flatMap((key) =>
    (urdb[key] ?? [])
      .flat()
      .flatMap((own) =>
        Object.entries(own).filter(([name, value]) => !Object.hasOwn(tier.shape, name) && holdsAny(value)),
      )
      .map(([name]) => `${key}[].${name}`),
  );
  const warnings = [...unknown.filter((key) => holdsAny(given[key])), ...new Set(inTiers)].map((key) => {
    const why = WHY.find(([pattern]) => pattern.test(key))?.[1] ?? "Leeway does not know this field.";
    return `${file}  ${shorten(key)}: is not billed. ${why}`;
  });
  return { urdb, warnings };
}

/** The download of the whole database spells some fields otherwise than the API. */
function apiName(key: string): string {
  return key
    .toLowerCase()
    .replace(/strux$/, "structure")
    .replace(/sched$/, "schedule")
    .replace(/(rate|flatdemand)units$/, "$1unit");
}

function recordIn(file: string, json: string): object {
  let content: unknown;
  try {
    // An empty field is one that does not apply, but an empty rate is a price that was lost.
    content = JSON.parse(json, (key, value) =>
      key !== "rate" && (value === null || value === "") ? undefined : value,
    );
  } catch (error) {
    throw new InputError(`${file}  This is not JSON: ${(error as Error).message}`);
  }
  const records = [isObject(content) ? (content.items ?? content) : []].flat();
  if (records.length === 1 && isObject(records[0])) return records[0];
  throw refusal(file, "items", `holds ${records.length} tariffs. Save the one that applies in a file of its own.`);
}

function holdsAny(value: unknown): boolean {
  return isObject(value) ? Object.values(value).some(holdsAny) : value !== undefined && Number(value) !== 0;
}
