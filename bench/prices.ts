/**
 * Scores the forecast of a case's auction prices, each day as it was made before the gate.
 *
 *     node dist/bench/prices.js CASE FROM TO
 */
import { resolveDay } from "../activities/case/day.ts";
import { openCase } from "../activities/case/index.ts";
import { auctionForecast } from "../activities/case/prices.ts";
import { horizonOf } from "../core/case/lay.ts";
import { sameOn } from "../core/decide/like-days.ts";
import { mean } from "../core/numbers.ts";
import { addDays, daysFromTo } from "../core/series/horizon.ts";

const [casePath, from, to] = process.argv.slice(2);
const file = await openCase(casePath);
const { auction, currency } = file.spec;
if (!auction) throw new Error(`${casePath} has no auction.`);
const pricesOn = async (day: string): Promise<number[]> => (await resolveDay(file, day)).market.auction?.price ?? [];

const steps: number[][] = [];
for (const day of daysFromTo(from, to)) {
  const [horizon, eve] = [horizonOf(file, day), addDays(day, -1)];
  const { forecast, lower, upper } = await auctionForecast(file, auction.price, eve, [horizon]);
  const before = sameOn(await pricesOn(eve), horizonOf(file, eve), horizon);
  for (const [step, price] of (await pricesOn(day)).entries()) {
    const errors = [forecast, before].map((guess) => 1000 * Math.abs(price - guess[step]));
    steps.push([...errors, 100 * Number(price >= lower[step] && price <= upper[step])]);
  }
}
const means = steps[0].map((_, column) => mean(steps.map((step) => step[column])).toFixed(1));
console.log(`| mean error, ${currency}/MWh | of the day before's prices | within the 90 % band, % |\n|---|---|---|`);
console.log(`| ${means.join(" | ")} |`);
