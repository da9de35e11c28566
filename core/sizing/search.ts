/** Which sizes to try. */

import { InputError } from "../errors.ts";
import type { Candidate, Finance, Size, Sized } from "./result.ts";

/** A search stays within this factor of the case's own size. */
const REACH = 32;

/** The sizes that were asked for. A store without `kwh`, or a supply without `kw`, is searched. */
export interface Asked {
  kwh?: number[];
  kw?: number[];
}

/** The store's capacity, or the supply's power. */
export function scaleOf({ capacityKwh, maxKw }: Size): number {
  return capacityKwh || maxKw;
}

/**
 * The sizes of the next round; none when it is over. A search halves or doubles until the best size has a worse one on
 * both sides, and then tries once between those.
 */
export function nextSizes(sized: Sized, asked: Asked, tried: readonly Candidate[]): Size[] {
  const own = scaleOf(sized);
  const known = tried.map(scaleOf);
  const scales =
    (sized.isStore ? asked.kwh : asked.kw) ??
    (tried.length > 0 ? around(tried, own) : [own / 2, own, 2 * own].map(rounded));
  return [...new Set(scales)]
    .filter((scale) => !known.includes(scale))
    .flatMap((scale) => {
      if (!sized.isStore) return { capacityKwh: 0, maxKw: scale };
      const powers = asked.kw ?? [Number(((scale * sized.maxKw) / sized.capacityKwh).toPrecision(12))];
      return [...new Set(powers)].map((maxKw) => ({ capacityKwh: scale, maxKw }));
    });
}

/** Refuses what cannot be tried on this device. */
export function checkAsked(sized: Sized, asked: Asked, { pricePerKwh, pricePerKw }: Partial<Finance>): void {
  const { device, isStore, capacityKwh, maxKw } = sized;
  const faults = [
    !isStore && asked.kwh && `--kwh  ${device} is no store. Give its sizes in --kw.`,
    !isStore && (pricePerKw === undefined || pricePerKwh) && `--price-per-kw  ${device} is priced by this alone.`,
    isStore && (pricePerKwh ?? pricePerKw) === undefined && `--price-per-kwh  Give what a kWh of ${device} costs.`,
    isStore &&
      capacityKwh * maxKw === 0 &&
      !(asked.kwh && asked.kw) &&
      `--device ${device}  Its size in the case is 0, so there is none to start from. Give --kwh and --kw.`,
  ];
  const fault = faults.find((one) => typeof one === "string");
  if (fault) throw new InputError(fault);
}

function around(tried: readonly Candidate[], own: number): number[] {
  const best = scaleOf(tried.reduce((most, one) => (one.netPresentValue > most.netPresentValue ? one : most)));
  const scales = tried.map(scaleOf);
  const [below, above] = [
    Math.max(...scales.filter((one) => one < best)),
    Math.min(...scales.filter((one) => one > best)),
  ];
  const further = below < 0 ? [best / 2, best / 4] : above === Infinity ? [2 * best, 4 * best] : undefined;
  if (further) return further.map(rounded).filter((scale) => scale >= own / REACH && scale <= own * REACH);
  return above / below > 3 ? [below, above].map((side) => rounded(Math.sqrt(side * best))) : [];
}

function rounded(scale: number): number {
  return Number(scale.toPrecision(2));
}
