import { expect, test } from "vitest";
import * as cases from "../../../activities/case/index.ts";
import { problemOf } from "../../../core/case/index.ts";
import { learntSeriesNamed } from "../../../core/case/learnt.ts";
import { range } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";
import { hourlyCsv, openSite } from "./site.ts";

const random = new Random(1);
const clearness = range(20).map(() => random.between(0.2, 1));
const sun = range(480).map(
  (hour) => Math.max(-30 * Math.cos((Math.PI * hour) / 12), 0) * clearness[Math.floor(hour / 24)],
);
const gross = range(480).map(() => random.between(45, 55));
const csv = hourlyCsv(20, {
  gross: (hour) => gross[hour],
  net: (hour) => gross[hour] - sun[hour],
  pv: (hour) => sun[hour],
});
const rates = [{ price: 0.1, days: "holiday" }, { price: 0.3 }];
const caseOf = (microgrid: object, more = {}) => ({
  prices: { dayAhead: { buy: 0.3, sell: 0 } },
  microgrids: [{ id: "site", load: { electric: 1 }, grid: { maxKw: 200 }, ...microgrid }],
  ...more,
});

async function historyOf(column: string | string[], microgrid = {}, more = {}) {
  const load = { electric: { history: { file: "meter.csv", column } } };
  const file = await openSite(caseOf({ load, ...microgrid }, more), { "meter.csv": csv });
  const learnt = learntSeriesNamed(file, { id: "site", series: "load.electric" });
  const history = await cases.loadHistory(file, learnt, cases.planningMs(file, "2025-03-20"));
  return {
    history,
    record: await cases.loadRecord(file, learnt, history, { from: "2025-03-20", to: "2025-03-20", knownUntilMs: 0 }),
  };
}

test("a load has the holidays of the case and of its tariffs, and the closures of the case and of its site", async () => {
  const prices = { dayAhead: { buy: { rates, holidays: ["easter+1"] }, sell: 0 } };
  const { history, record } = await historyOf(
    "gross",
    { closures: ["08-01"] },
    { prices, holidays: ["12-25"], closures: ["12-27"] },
  );
  const daysOff = { holidays: ["12-25", "easter+1"], closures: ["12-27", "08-01"] };
  expect([history.daysOff, record.daysOff]).toEqual([daysOff, daysOff]);
});

test("a tariff follows the case's holidays unless it lists its own, and never its closures", () => {
  const priceOn = (buy: object, days: object) =>
    problemOf(caseOf({}, { prices: { dayAhead: { buy, sell: 0 } }, ...days }), "2026-11-26").market.prices.dayAhead
      .buy[0];
  const holidays = ["fourth Thursday of November"];
  expect(priceOn({ rates }, { holidays })).toBe(0.1);
  expect(priceOn({ rates, holidays: ["12-25"] }, { holidays })).toBe(0.3);
  expect(priceOn({ rates }, { closures: holidays })).toBe(0.3);
});

test.each([
  ["learnt", { capacityKw: 30, history: { file: "meter.csv", column: "pv" } }],
  ["given", { forecast: { file: "meter.csv", column: "pv" } }],
])("a net meter's history is refused beside %s solar power, though it never goes below zero", async (_, solar) => {
  await expect(historyOf("net", { solar })).rejects.toThrow(/load.electric.* as a net meter does.*grossLoad/);
  for (const [column, more] of [[["net", "pv"]], ["gross"], ["net", { grossLoad: true }]]) {
    await expect(historyOf(column, { solar, ...more })).resolves.toBeDefined();
  }
});

test("a day's load that goes below zero by what the panels give is refused, and one that other panels push there is not", () => {
  const pv = sun.slice(0, 24).map((kw) => (80 * kw) / Math.max(...sun.slice(0, 24)));
  const electric = pv.map((kw, hour) => gross[hour] - kw);
  const beside = (share: number) => () =>
    problemOf(caseOf({ load: { electric }, solar: { forecast: pv.map((kw) => share * kw) } }));
  expect(beside(1)).toThrow(/counted twice/);
  for (const share of [0.2, 3]) expect(beside(share)).not.toThrow();
});
