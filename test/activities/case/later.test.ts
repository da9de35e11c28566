import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openCase, resolveDay } from "../../../activities/case/index.ts";
import { laterDays } from "../../../activities/case/later.ts";
import { problemOfDay } from "../../../core/case/day.ts";
import { range } from "../../../core/numbers.ts";
import { tempFolder } from "../../support/folders.ts";

/** From 1 March on, each day has one price: 0.1, 0.2, 0.4, 0.8 and then 1.6. The load is known for `loadDays`. */
async function firstStageOf(at, loadDays = 5) {
  const folder = tempFolder();
  const rows = range(5 * 24).map((hour) => {
    const time = new Date(Date.UTC(2026, 2, 1, hour)).toISOString();
    return [time, 0.1 * 2 ** Math.floor(hour / 24), hour < loadDays * 24 ? 50 + hour : ""];
  });
  writeFileSync(join(folder, "days.csv"), ["time,price,load", ...rows].join("\n"));
  const site = { id: "a", load: { electric: { file: "days.csv", column: "load" } }, grid: { maxKw: 500 } };
  const prices = { dayAhead: { buy: { file: "days.csv", column: "price" }, sell: 0 } };
  writeFileSync(join(folder, "case.json"), JSON.stringify({ intraday: {}, prices, microgrids: [site] }));
  const file = await openCase(join(folder, "case.json"));
  const today = problemOfDay(await resolveDay(file, "2026-03-03"));
  const { days } = await laterDays(file, { today, atMs: Date.parse(at) });
  return days.slice(1).map(({ market }) => Number(market.prices.dayAhead.buy[12].toFixed(9)));
}

test("tomorrow's prices are estimated from earlier days until planAt, even where the file has them", async () => {
  // 1 March is a Sunday, so only the later days are like a Wednesday. Their departures from the mean do not last.
  expect(await firstStageOf("2026-03-03T12:00Z")).toEqual([0.3, 0.3]);
  expect(await firstStageOf("2026-03-03T13:00Z")).toEqual([0.8, expect.closeTo(1.4 / 3, 6)]);
});

test("the later days end where a known load ends", async () => {
  expect(await firstStageOf("2026-03-03T13:00Z", 4)).toHaveLength(1);
});
