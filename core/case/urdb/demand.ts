import { range } from "../../numbers.ts";
import type { PeakChargeInput } from "../../site/tariff-fields.ts";
import { requireKnown, scheduledPeriods, seasonOf, type UrdbPeriod } from "./periods.ts";
import { refusal, type Urdb } from "./record.ts";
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
    if (!Object.hasOwn(KW_IN, unit))
      throw refusal(file, named, `is "${unit}", and only kW, kVA and hp can be billed. Write it as a peakCharge.`);
    if (unit === "kva") warnings.push(`${file}  ${named}: kVA is billed as kW, as if the power factor were 1.`);
    const [{ price }, ...higher] = tiers.map((tier) => ({
      aboveKw: tier.from * KW_IN[unit],
      price: tier.price / KW_IN[unit],
    }));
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
  if (flats.length === 0 && !isKept && shares.some(Boolean)) {
    const field = urdb.lookbackpercent ? "lookbackpercent" : "demandratchetpercentage";
    warnings.push(`${file}  ${field}: is not billed. A ratchet applies to flat demand, and the tariff has none.`);
  }
  const periods = scheduledPeriods(file, urdb, "demand", warnings, timezone);
  return [
    ...flats,
    ...kept,
    ...periods.flatMap((period) => chargeOf(`period ${period.place}`, period, "demandrateunit")),
  ];
}
