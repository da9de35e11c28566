import fc from "fast-check";
import { expect, test } from "vitest";
import { refusal, resolveSmall } from "./cases.ts";

/** The small case with every price times `money` and every power times `size`; `slip` is 1,000 times too large. */
function scaled(money, size, slip) {
  const prices = {
    "prices.dayAhead.buy": 0.1,
    "prices.dayAhead.sell": 0.04,
    "prices.realTime.buy": 0.2,
    "prices.realTime.sell": 0.02,
    "prices.gas": 0.5,
    "prices.curtailment": 0.07,
    "prices.unserved": 10,
    "carbon.price": 0.04,
    "north.gasBoiler.regulationPrice": 0.016,
  };
  const powers = {
    "north.load.electric": 400,
    "north.load.heat": 100,
    "north.solar.forecast": 150,
    "north.wind.forecast": 200,
    "north.wind.lower": 100,
    "north.wind.upper": 300,
    "north.grid.maxKw": 800,
    "north.gasBoiler.maxKw": 400,
    "tieLines.0.maxKw": 200,
  };
  const times = (values, factor) =>
    Object.entries(values).map(([path, value]) => [path, value * factor * (path.startsWith(slip) ? 1000 : 1)]);
  const changes = Object.fromEntries([...times(prices, money), ...times(powers, size)]);
  return { ...changes, currency: "XTS", "carbon.gridKgPerKwh": 0.4 };
}

const money = fc.double({ min: 0.1, max: 20_000, noNaN: true });
const size = fc.double({ min: 0.01, max: 200, noNaN: true });

test("a sound case passes in any currency and at any size", () => {
  const law = fc.property(money, size, (a, b) => resolveSmall(scaled(a, b, "none")).warnings.length === 0);
  fc.assert(law, { seed: 1, numRuns: 30 });
});

test.each([
  ["prices.dayAhead.buy", "per MWh"],
  ["prices.realTime.sell", "per MWh"],
  ["prices.curtailment", "per MWh"],
  ["prices.gas", "per 1,000 m³"],
  ["carbon.price", "per tonne"],
  ["north.gasBoiler.regulationPrice", "per MWh"],
  ["north.load.electric", "in W"],
  ["north.load.heat", "in W"],
  ["north.solar", "in W"],
  ["north.wind", "in W"],
])("%s given %s is caught by field in any currency and at any size", (field, unit) => {
  const law = fc.property(money, size, (a, b) => {
    const message = refusal(() => resolveSmall(scaled(a, b, field)));
    expect(message).toContain(field.replace("north", "microgrids[north]"));
    expect(message).toContain(`If it is ${unit}`);
  });
  fc.assert(law, { seed: 1, numRuns: 8 });
});

test("prices in yen with the default cost of unserved load are refused, since the plan would shed its load", () => {
  const changes = { ...scaled(150, 1, "none"), currency: "JPY", "prices.unserved": undefined };
  expect(refusal(() => resolveSmall(changes))).toContain("raise prices.unserved");
});

test("one step in which shedding load is no dearer than buying is refused", () => {
  const message = refusal(() => resolveSmall({ "prices.realTime.buy": [0.2, 10, 0.2] }));
  expect(message).toContain("prices.unserved: 10 per kWh is not above the purchase price, 10 in step 2");
});

test("a euro price per MWh is caught even under a very high cost of unserved load", () => {
  const changes = { currency: "EUR", "prices.unserved": 5000, "prices.dayAhead.buy": 80 };
  expect(refusal(() => resolveSmall(changes))).toContain("far above any price in EUR");
});

test.each([
  [{ "carbon.gridKgPerKwh": 350 }, "g/kWh"],
  [{ "carbon.gasKgPerM3": 1960 }, "g/m³"],
  [{ gasKwhPerM3: 35 }, "MJ/m³"],
])("a factor that no grid or gas has is refused: %j", (changes, unit) => {
  expect(refusal(() => resolveSmall(changes))).toContain(unit);
});

test("a load that is merely too large is left for the solver to explain", () => {
  expect(resolveSmall({ "north.load.heat": 4000, "south.load.electric": [1, 1e6, 1] }).warnings).toEqual([]);
});

test.each([
  [{ "prices.dayAhead.sell": [0, 0.15, 0] }, /dayAhead.sell: is above dayAhead.buy, first in step 2.*feed-in/],
  [{ "prices.realTime.sell": 0.15 }, /realTime.sell: is above dayAhead.buy.*spread/],
])("an odd spread is accepted with a warning: %j", (changes, warning) => {
  expect(resolveSmall(changes).warnings[0]).toMatch(warning);
});
