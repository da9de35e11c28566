import { expect, test } from "vitest";
import { problemOf } from "../../../core/case/index.ts";
import { range } from "../../../core/numbers.ts";
import { addDays } from "../../../core/series/horizon.ts";
import { tuneYardstick } from "../../../core/yardstick/tune.ts";
import { DAY, hours } from "../control/planned.ts";

const battery = { capacityKwh: 100, maxKw: 50, efficiency: 0.95 };
const flat = { dayAhead: { buy: 0.2, sell: 0.05 }, gas: 0.5 };

/** Tuned on the four days before `DAY`, which lie in two months. `specOf` gives each day's prices and site. */
function tuned(specOf, count = 4) {
  const problemOn = (back) => {
    const { prices, ...site } = specOf(back);
    return problemOf({ prices, microgrids: [{ id: "a", grid: { maxKw: 900 }, ...site }] }, addDays(DAY, -back));
  };
  const earlier = range(count).map((at) => ({ problem: problemOn(count - at), came: [{}] }));
  return tuneYardstick(earlier, problemOn(0), 1);
}

test("at one price, a solar home runs on self-consumption", () => {
  const site = { prices: flat, load: { electric: 10 }, solar: { forecast: hours(0, { 12: 60 }) }, battery };
  expect(tuned(() => site)).toMatchObject({
    name: "self-consumption",
    tunedOn: { from: "2026-02-26", to: "2026-03-01" },
  });
});

test("a tariff gets a timer that keeps the content for its dearest hours", () => {
  const buy = hours(0.2, { 1: 0.1, 2: 0.1, 3: 0.1, 17: 0.5, 18: 0.5 });
  const { rules } = tuned(() => ({ prices: { dayAhead: { buy, sell: 0 } }, load: { electric: 80 }, battery }));
  expect(rules.a.devices.battery).toEqual({ charge: "01:00-04:00", discharge: "17:00-19:00", toShare: 1 });
});

test("a peak charge gets the threshold that the hardest earlier day allowed, whatever the coming day holds", () => {
  const { name, rules } = tuned((back) => ({
    prices: flat,
    load: { electric: hours(100, { 12: [400, 120, 180, 130, 140][back] }) },
    grid: { maxKw: 900, peakCharge: { price: 12 } },
    battery,
  }));
  expect(name).toContain("a peak threshold");
  expect(rules.a.limitKw).toBeLessThanOrEqual(130);
});

test("prices whose cheap hours wander get a strike price", () => {
  const { name } = tuned((back) => {
    const sell = range(24).map((hour) => 0.1 + 0.08 * Math.sin(hour / 2 + 1.7 * back));
    return { prices: { dayAhead: { buy: sell.map((price) => price + 0.005), sell } }, load: { electric: 1 }, battery };
  });
  expect(name).toBe("a strike price");
});

test("vans get a timer for the cheap end of their night", () => {
  const vans = { id: "vans", kind: "flexibleLoad", maxKw: 50, needs: [{ from: "18:00", until: "06:00", kwh: 100 }] };
  const prices = { dayAhead: { buy: hours(0.3, { 2: 0.1, 3: 0.1 }), sell: 0 } };
  expect(tuned(() => ({ prices, load: {}, devices: [vans] })).rules.a.devices.vans).toEqual({ charge: "02:00-06:00" });
});

test("with too few earlier days, it says that it was tuned on the forecast", () => {
  const { tunedOn, about } = tuned(() => ({ prices: flat, load: { electric: 10 }, battery }), 2);
  expect([tunedOn, about.at(-1)]).toEqual(["forecast", expect.stringContaining("No earlier days")]);
});
