import { expect, test } from "vitest";
import { range, total } from "../../../../core/numbers.ts";
import { GRID, planCase, tariff, work, workedTest } from "./worked.ts";

const vans = (needs, others) => ({ id: "vans", kind: "flexibleLoad", maxKw: 40, needs, ...others });
const depot = (device, grid = GRID) => ({ load: {}, grid, devices: [device] });
const NIGHT = [{ from: "22:00", until: "02:00", kwh: 100 }];
/** Cheapest outside the night, and cheaper before midnight than after. */
const BY_HOUR = range(24).map((hour) => ({ 22: 0.1, 23: 0.2, 0: 0.3, 1: 0.4 })[hour] ?? 0.01);
const caseOf = (device, timezone = "UTC", buy = BY_HOUR) => ({
  timezone,
  ...tariff(buy),
  microgrids: [{ id: "site", ...depot(device) }],
});
const dayOf = (content, day) => planCase(content, "admm", day).plan;
const taken = (plan) => plan.microgrids[0].schedule.vansKw;

workedTest("a flexible load takes its need in the cheapest hours of its window, and nothing outside", (work) => {
  const market = tariff([0.01, 0.3, 0.1, 0.2, 0.01]);
  const day = work(depot(vans([{ from: "01:00", until: "04:00", kwh: 80 }])), market);
  day.gives(4 + 8, { vansKw: [0, 0, 40, 40, 0] });

  expect(day.verifying(work(depot(vans([{ from: "01:00", until: "04:00", kwh: 70 }])), market))).toThrow(
    /flexibleNeed/,
  );
  expect(day.verifying(work(depot(vans([{ from: "00:00", until: "04:00", kwh: 80 }])), market))).toThrow(
    /flexiblePower/,
  );
});

test("it takes nothing or at least minKw", () => {
  const needs = [{ from: "00:00", until: "02:00", kwh: 50 }];
  work(60, depot(vans(needs, { minKw: 20 })), tariff([0.1, 0.2])).gives(3 + 4, { vansKw: [30, 20] });
});

test("with a shortfallPrice it falls short where that is cheaper, and says by how much", () => {
  const needs = [{ from: "00:00", until: "02:00", kwh: 100 }];
  const day = work(60, depot(vans(needs, { shortfallPrice: 0.15 })), tariff([0.1, 0.2]));
  day.gives(4 + 9, { vansKw: [40, 0], vansShortfallKwh: [0, 60] });
  expect(day.plan.warnings).toEqual(["site's vans falls 60 kWh short of its needs."]);
  expect(() => work(60, depot(vans(needs)), tariff([0.1, 0.2]))).toThrow(
    /vans.flexibleNeed at 01:00 .* misses by 20 kWh/,
  );
});

test("on a day by itself, the two ends of a night make one need", () => {
  const plan = dayOf(caseOf(vans(NIGHT)), "2026-03-02");
  expect([0, 1, 22, 23].map((hour) => taken(plan)[hour])).toEqual([20, 0, 40, 40]);
  expect(total(taken(plan))).toBe(100);
  expect(plan.microgrids[0].endState.devices.vans).toEqual({ owedKwh: 20 });
});

test("over days in a row, each night gets exactly its need", () => {
  const days = ["2026-03-02", "2026-03-03", "2026-03-04"];
  const plans = [];
  for (const [index, day] of days.entries()) {
    const content = caseOf(vans(NIGHT), "UTC", index === 1 ? BY_HOUR.toReversed() : BY_HOUR);
    content.microgrids[0].devices[0].owedKwh = plans[index - 1]?.microgrids[0].endState.devices.vans.owedKwh;
    plans.push(dayOf(content, day));
  }
  const evenings = plans.map((plan) => total(taken(plan).slice(22)));
  expect(evenings.slice(0, 2)).toEqual([80, 20]);
  for (const night of [0, 1]) expect(evenings[night] + total(taken(plans[night + 1]).slice(0, 2))).toBeCloseTo(100, 6);
  expect(plans[1].objective - plans[1].worstCaseCost).toBeCloseTo(80 * 0.15, 6);
});

test("a window follows the local clock when that changes, and may lie between two instants", () => {
  const early = [{ from: "01:00", until: "04:00", kwh: 160 }];
  expect(taken(dayOf(caseOf(vans(early), "Europe/Berlin"), "2026-10-25")).slice(0, 6)).toEqual([0, 40, 40, 40, 40, 0]);
  const once = [{ from: "2026-03-02T09:00Z", until: "2026-03-02T11:00Z", kwh: 80 }];
  expect(taken(dayOf(caseOf(vans(once), "Europe/Berlin"), "2026-03-02")).slice(9, 13)).toEqual([0, 40, 40, 0]);
  expect(total(taken(dayOf(caseOf(vans(once), "Europe/Berlin"), "2026-03-03")))).toBe(0);
});

test.each([
  ["2026-03-28", 80],
  ["2026-10-24", 0],
])("on the eve of a clock change, %s, no more is left than the night has time for", (day, eveningKwh) => {
  const device = vans([{ from: "22:00", until: "06:00", kwh: 280 }], { owedKwh: 0 });
  const buy = range(24).map((hour) => (hour < 6 ? 0.1 : 0.3));
  expect(total(taken(dayOf(caseOf(device, "Europe/Berlin", buy), day)))).toBeCloseTo(eveningKwh, 6);
});

test("a need that begins within the day's last step is owed in full at midnight", () => {
  const { plan } = planCase(caseOf(vans([{ from: "23:30", until: "04:00", kwh: 100 }])), "admm", "2026-03-02");
  expect(plan.microgrids[0].endState.devices.vans).toEqual({ owedKwh: 100 });
});
