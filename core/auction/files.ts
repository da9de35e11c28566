/** Bids as they are written: in Leeway's own tables, and in the shape of Nord Pool's order API. */

import { csvText } from "../csv.ts";
import { tidy } from "../numbers.ts";
import { addDays } from "../series/horizon.ts";
import type { SiteBids } from "./bids.ts";
import type { DayBids } from "./day-bids.ts";

export interface TimedBids {
  times: readonly string[];
  microgrids: readonly SiteBids[];
}

export function bidsCsv(days: readonly TimedBids[]): string {
  const rows = days.flatMap(({ times, microgrids }) =>
    times.flatMap((time, step) =>
      microgrids.flatMap(({ id, curves }) => curves[step].map(({ price, kw }) => [time, id, price, kw])),
    ),
  );
  return csvText([["time", "microgrid", "price", "kw"], ...rows]);
}

export function blocksCsv(days: readonly TimedBids[]): string {
  const rows = days.flatMap(({ times, microgrids }) =>
    microgrids.flatMap(({ id, blocks }) =>
      blocks.flatMap(({ name, price, from, kw }) => kw.map((own, at) => [times[from + at], id, name, price, own])),
    ),
  );
  return csvText([["time", "microgrid", "block", "price", "kw"], ...rows]);
}

/** A request of curves for each microgrid, and one of blocks if it has any. Prices are per MWh, and volumes in MW. */
export function nordPoolOrders({ day, times, runId, terms: { nordPool }, microgrids }: DayBids) {
  const orders = microgrids.map(({ id, curves, blocks }) => {
    const named = (pattern: string, step = 0): string => {
      const [today, dayBefore] = [day, addDays(day, -1)].map((date) => date.replaceAll("-", ""));
      const place = { step: String(step + 1).padStart(2, "0"), time: times[step] };
      const words = new Map(
        Object.entries({ ...place, day: today, dayBefore, microgrid: id, areaCode: nordPool.areaCode }),
      );
      return pattern.replace(/\{(\w+)\}/g, (whole, word) => words.get(word) ?? whole);
    };
    const head = {
      auctionId: named(nordPool.auctionId),
      portfolio: named(nordPool.portfolio),
      areaCode: nordPool.areaCode,
      comment: runId,
    };
    return {
      curveOrder: {
        ...head,
        curves: curves.map((points, step) => ({
          contractId: named(nordPool.contractId, step),
          curvePoints: points.map(({ price, kw }) => ({ price: tidy(price * 1000), volume: tidy(kw / 1000) })),
        })),
      },
      blockOrder: {
        ...head,
        blocks: blocks.map(({ name, price, from, kw }) => ({
          ...{ name, price: tidy(price * 1000), minimumAcceptanceRatio: 1 },
          ...{ linkedTo: null, exclusiveGroup: null, isSpreadBlock: false },
          periods: kw.map((own, at) => ({
            contractId: named(nordPool.contractId, from + at),
            volume: tidy(own / 1000),
          })),
        })),
      },
    };
  });
  return {
    curveOrders: orders.map(({ curveOrder }) => curveOrder),
    blockOrders: orders.map(({ blockOrder }) => blockOrder).filter(({ blocks }) => blocks.length > 0),
  };
}
