import { range } from "../../../../core/numbers.ts";
import { Random } from "../../../../core/random.ts";
import { addDays } from "../../../../core/series/horizon.ts";

/** A synthetic market from 1 January 2025: two peaks a day, cheap Sundays, and wind that lasts and lowers prices. */
export function syntheticMarket(count, seed, perHour = 1) {
  const random = new Random(seed);
  let gust = 0;
  return range(count).map((day) => {
    const date = addDays("2025-01-01", day);
    const wind = range(24 * perHour).map(() => {
      gust = 0.96 ** (1 / perHour) * gust + (0.28 / Math.sqrt(perHour)) * random.normal();
      return gust;
    });
    const sunday = new Date(date).getUTCDay() === 0 ? 0.03 : 0;
    const values = wind.map((own, step) => {
      const price = 0.06 - 0.03 * Math.cos((step / perHour / 6) * Math.PI) - sunday - 0.03 * own;
      return Number((price + 0.003 * random.normal() + 0.004 * (step % perHour)).toFixed(5));
    });
    return { date, values, wind };
  });
}
