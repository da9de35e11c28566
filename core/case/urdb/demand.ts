import { range } from "../../numbers.ts";
import type { PeakChargeInput } from "../../site/tariff-fields.ts";
import { requireKnown, scheduledPeriods, seasonOf, type UrdbPeriod } from "./periods.ts";
import { BY_HAND, refusal, type Urdb } from "./record.ts";
import { pricedTiers } from "./tiers.ts";

const KW_IN: Record<string, number> = { kw: 1, kva: 1, hp: 0.7457 };
const INTERVALS = [1, 5, 10, 15, 30, 60, 120, 180] as const;
/** A ratchet with no range of its own spans a year, the billed month included. */
const USUAL_MONTHS = 11;

/**
 * One charge for each period of the day, and one for each flat rate and ratchet of the year. Where the peak `sizesTiers`
 * of energy and has no flat price, a charge of nothing keeps its window and its ratchet.
 */
export function demandCharges(
  file: string,
  urdb: Urdb,
  warnings: string[],
  timezone: string | undefined,
  sizesTiers: boolean,
): PeakChargeInput[] {
  const { flatdemandstructure: flat, flatdemandmonths = range(12).fill(0), demandwindow } = urdb;
  const averageMinutes = INTERVALS.find((minutes) => minutes === demandwindow);
  if (demandwindow && !averageMinutes)
    throw refusal(file, "demandwindow", `is ${demandwindow} minutes. Leeway meters ${INTERVALS.join(", ")}.`);
  if (urdb.coincidentratestructure?.flat().some(({ rate = 0, adj = 0 }) => rate + adj !== 0)) {
    const cause = "is charged at the utility's own peak, whose time the file does not give.";
    throw refusal(file, "coincidentratestructure", `${cause} ${BY_HAND}`);
  }
  if (flat && flat.length > 1 && !urdb.flatdemandmonths)
    throw refusal(file, "flatdemandmonths", `is missing, but flatdemandstructure has ${flat.length} periods.`);
  if (flat) requireKnown(file, "flatdemandmonths", flatdemandmonths, flat);

  function chargeOf(
    name: string,
    { field, tiers, times }: Omit<UrdbPeriod, "place">,
    unitField: "flatdemandunit" | "demandrateunit",
  ) {
    if (tiers.every(({ price }) => price === 0)) return [];
    const negative = tiers.findIndex(({ price }) => price < 0);
    if (negative >= 0) throw refusal(file, `${field}[${negative}]`, "is a negative price on demand.");
    const named = tiers.find(({ unit }) => unit) ? `${field}[].unit` : unitField;
    const unit = tiers.find((tier) => tier.unit)?.unit ?? urdb[unitField] ?? "kw";
    const kw = kwIn(file, named, unit, warnings);
    const [{ price }, ...higher] = tiers.map((tier) => ({ aboveKw: tier.from * kw, price: tier.price / kw }));
    const when = times.length > 0 && { when: times.map((own) => ({ ...own, holidays: [] })) };
    return [{ name, price, ...(higher.length > 0 && { tiers: higher }), averageMinutes, ...when }];
  }

  const shares = range(12).map((month) => {
    const given = [urdb.lookbackpercent ?? 0, urdb.demandratchetpercentage?.[month] ?? 0];
    return Math.max(...given.map((share) => (share > 1 ? share / 100 : share)));
  });
  const remembered = range(12).filter((month) => urdb.lookbackmonths?.[month] || !urdb.lookbackmonths?.includes(true));
  const ratchet = { months: urdb.lookbackrange || USUAL_MONTHS, when: seasonOf(remembered) };
  const kinds = range(flat ? 12 : 0).map((month) => `${flatdemandmonths[month]} ${shares[month]}`);
  const flats = [...new Set(kinds)].flatMap((kind, index, all) => {
    const months = range(12).filter((month) => kinds[month] === kind);
    const [place, share] = [flatdemandmonths[months[0]], shares[months[0]]];
    const field = `flatdemandstructure[${place}]`;
    const period = { field, tiers: pricedTiers(file, field, flat?.[place] ?? [], warnings) };
    const times = all.length > 1 ? [seasonOf(months)] : [];
    return chargeOf(all.length > 1 ? `flat ${index + 1}` : "flat", { ...period, times }, "flatdemandunit").map(
      (charge) => ({ ...charge, ...(share > 0 && { ratchet: { ...ratchet, share } }) }),
    );
  });
  const share = shares[0];
  const isKept = flats.length === 0 && sizesTiers && shares.every((own) => own === share);
  const kept =
    isKept && (share > 0 || averageMinutes)
      ? [{ name: "flat", price: 0, averageMinutes, ...(share > 0 && { ratchet: { ...ratchet, share } }) }]
      : [];
  const periods = scheduledPeriods(file, urdb, "demand", warnings, timezone).flatMap((period) =>
    chargeOf(`period ${period.place}`, period, "demandrateunit"),
  );
  if (flats.length === 0 && !isKept && shares.some(Boolean) && (sizesTiers || periods.length > 0)) {
    const field = urdb.lookbackpercent ? "lookbackpercent" : "demandratchetpercentage";
    throw refusal(file, field, `is a ratchet, but there is no flat demand charge for it to apply to. ${BY_HAND}`);
  }
  return [...flats, ...kept, ...periods];
}

/** The kW in a unit of demand. */
export function kwIn(file: string, field: string, unit: string, warnings: string[]): number {
  const cause = unit.endsWith(" daily")
    ? "which may price each day's own peak, or the month's peak for each day"
    : "and only kW, kVA and hp can be billed";
  if (!Object.hasOwn(KW_IN, unit)) throw refusal(file, field, `is "${unit}", ${cause}. ${BY_HAND}`);
  if (unit === "kva") warnings.push(`${file}  ${field}: kVA is billed as kW, as if the power factor were 1.`);
  return KW_IN[unit];
}
