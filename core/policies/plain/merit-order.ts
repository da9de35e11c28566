/** One thing that can be turned up or down within a step. */
export interface Lever {
  id: string;
  role: "unit" | "store" | "supply" | "grid" | "lastResort";
  kw: number;
  lowKw: number;
  highKw: number;
  /** What one kW more adds to each carrier. */
  flows: number[];
  /** The price of a kWh more, up to the first kink. Each kink adds `rise` above it. */
  price: number;
  kinks: { atKw: number; rise: number }[];
}

/** A site in one step. */
export interface Sheet {
  /** Electricity comes first. */
  carriers: string[];
  /** Supply less use, for each carrier. All are 0 once the step balances. */
  surplusKw: number[];
  levers: Lever[];
}

/** Levers that move together, so that only one carrier gains or loses: a turbine up and a boiler down. */
interface Move {
  parts: { lever: Lever; kw: number }[];
  price: number;
}

export const TOLERANCE_KW = 1e-7;
const MOST_PARTS = 4;
/** Each round takes a lever to a kink or a limit, so this is never reached. It guards against rounding. */
const MOST_ROUNDS = 200;

/** Balances one carrier as far as these levers can, by the cheapest move first. Other carriers stay as they are. */
export function balance(sheet: Sheet, carrier: number, levers: readonly Lever[] = sheet.levers): void {
  for (let round = 0; round < MOST_ROUNDS && Math.abs(sheet.surplusKw[carrier]) > TOLERANCE_KW; round++) {
    const move = cheapestMove(levers, carrier, -Math.sign(sheet.surplusKw[carrier]));
    if (!move) return;
    const rooms = move.parts.map(({ lever, kw }) => roomKw(lever, Math.sign(kw)) / Math.abs(kw));
    const times = Math.min(Math.abs(sheet.surplusKw[carrier]), ...rooms);
    for (const { lever, kw } of move.parts) turn(sheet, lever, lever.kw + kw * times);
  }
}

/** Balances every carrier. Electricity comes last, since the others lean on it. */
export function balanceAll(sheet: Sheet, levers: readonly Lever[] = sheet.levers): void {
  for (let carrier = sheet.carriers.length - 1; carrier >= 0; carrier--) balance(sheet, carrier, levers);
}

export function turn({ surplusKw }: Sheet, lever: Lever, kw: number): void {
  for (let carrier = 0; carrier < surplusKw.length; carrier++)
    surplusKw[carrier] += lever.flows[carrier] * (kw - lever.kw);
  lever.kw = kw;
}

/** The cheapest way to give a carrier one kW more (`sign` 1) or less (−1). Of equals, the first found. */
function cheapestMove(levers: readonly Lever[], target: number, sign: number): Move | undefined {
  let best: Move | undefined;
  const parts: Move["parts"] = [];
  const extend = (carrier: number, wantedKw: number, before: readonly number[] | null, cost: number): void => {
    for (const lever of levers) {
      if (lever.flows[carrier] === 0 || parts.some((part) => part.lever === lever)) continue;
      const kw = wantedKw / lever.flows[carrier];
      if (roomKw(lever, Math.sign(kw)) <= TOLERANCE_KW) continue;
      const net = lever.flows.map((flow, at) => flow * kw + (before?.[at] ?? 0));
      const sum = cost + kw * priceOf(lever, Math.sign(kw));
      const upset = net.findIndex((flow, at) => at !== target && Math.abs(flow) > 1e-9);
      const gainKw = net[target] * sign;
      parts.push({ lever, kw });
      if (upset >= 0 && parts.length < MOST_PARTS) extend(upset, -net[upset], net, sum);
      if (upset < 0 && gainKw > 1e-6 && (!best || sum / gainKw < best.price - 1e-12)) {
        best = { parts: parts.map((part) => ({ lever: part.lever, kw: part.kw / gainKw })), price: sum / gainKw };
      }
      parts.pop();
    }
  };
  extend(target, sign, null, 0);
  return best;
}

/** How far a lever can go, up or down, before its price changes. */
function roomKw({ kw, lowKw, highKw, kinks }: Lever, sign: number): number {
  let room = sign > 0 ? highKw - kw : kw - lowKw;
  for (const { atKw } of kinks) if ((atKw - kw) * sign > TOLERANCE_KW) room = Math.min(room, (atKw - kw) * sign);
  return room;
}

function priceOf({ kw, price, kinks }: Lever, sign: number): number {
  let sum = price;
  for (const { atKw, rise } of kinks) if (kw + sign * TOLERANCE_KW >= atKw) sum += rise;
  return sum;
}
