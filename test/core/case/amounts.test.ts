import { expect, test } from "vitest";
import { valueAt } from "../../../core/case/faults.ts";
import { validateCase } from "../../../core/case/validate.ts";
import { refusal, resolveSmall, smallCase } from "./cases.ts";

const specOf = (changes) => validateCase({ data: smallCase(changes), place: () => "case" }, "case").spec;
const OTHERS = {
  currency: "EUR",
  gasKwhPerM3: "36 MJ/m3",
  "north.grid.peakCharge": { price: 1 },
  "north.devices": [
    { id: "ice", kind: "store", carrier: "heat", capacityKwh: 9000, maxKw: 1, efficiency: 1, initialKwh: 0 },
  ],
  fuels: { straw: { price: 0.04 } },
};

test.each([
  ["north.grid.maxKw", "2 MW", 2000],
  ["north.gasBoiler.maxKw", "2 MMBtu/h", 586.142],
  ["north.load.electric", ["500 W", 2, "1.5e-3 MW"], [0.5, 2, 1.5]],
  ["north.wind.upper", "0.4MW", 400],
  ["north.devices.0.capacityKwh", "1.5 MWh", 1500],
  ["north.devices.0.lossPerHour", "2.4 %/day", 0.001],
  ["north.devices.0.wearPrice", "2 ct/kWh", 0.02],
  ["north.gasBoiler.efficiency", "90%", 0.9],
  ["north.gasBoiler.rampKwPerHour", "50 kW/min", 3000],
  ["north.gasBoiler.minUpHours", "90 min", 1.5],
  ["north.gasBoiler.startCost", "40 €", 40],
  ["north.gasMaxM3PerHour", "2 MW", 200],
  ["north.carbonAllowanceKg", "2 t", 2000],
  ["north.grid.peakCharge.price", "12000 EUR/MW", 12],
  ["prices.dayAhead.buy", "45 EUR/MWh", 0.045],
  ["prices.dayAhead.sell", "€-5/MWh", -0.005],
  ["prices.gas", "35 EUR per MWh", 0.35],
  ["prices.gas", "48 ct/m³", 0.48],
  ["prices.unserved", "3000 EUR/MWh", 3],
  ["fuels.straw.price", "9 EUR/GJ", 0.0324],
  ["fuels.straw.kgPerKwh", "20 g CO2/kWh", 0.02],
  ["carbon.price", "80 EUR/tCO2", 0.08],
  ["carbon.gasKgPerM3", "200 g/kWh", 2],
  ["stepMinutes", "0.5 h", 30],
])("%s: %j is the same as %j", (field, written, plain) => {
  expect(specOf({ ...OTHERS, [field]: written })).toEqual(specOf({ ...OTHERS, [field]: plain }));
});

test("a series' `add` and rates are in its own unit, and text stays text", () => {
  const buy = {
    file: "2 MW",
    column: "5 min",
    where: { Size: "2 MW" },
    add: "4 ct/kWh",
    rates: [{ price: "90 EUR/MWh" }],
    tax: "25 %",
  };
  const spec = specOf({ name: "2 MW", "prices.dayAhead.buy": buy });
  expect(valueAt(spec, ["prices", "dayAhead", "buy"])).toMatchObject({
    source: { file: "2 MW", column: "5 min", where: { Size: "2 MW" }, add: 0.04 },
    tariff: { rates: [{ price: 0.09 }], tax: 0.25 },
  });
  expect([spec.name, spec.currency]).toEqual(["2 MW", "EUR"]);
});

test.each([
  [{ "north.grid.maxKw": "2 MWh" }, /grid.maxKw: "2 MWh" is not in a unit that suits.*"2 MW"/],
  [{ "north.load.heat": "3 horses" }, /load.heat: "3 horses" is not in a unit/],
  [{ currency: "SEK", "prices.gas": "35 EUR/MWh" }, /prices.gas: .*currency, SEK/],
  [{ "prices.gas": "35 EUR/MWh", "prices.dayAhead.buy": "90 GBP/MWh" }, /prices.gas: .*currency, GBP/],
  [{ "north.grid.maxKw": "-2 MW" }, /must be at least 0/],
])("%j is refused at its line", (changes, message) => {
  expect(refusal(() => resolveSmall(changes))).toMatch(message);
});

test.each([
  [{ "prices.gas": 0.04 }, /prices.gas: .*may be per kWh/],
  [{ currency: "EUR", "prices.gas": 0.11, "prices.dayAhead.buy": 0.08 }, /may be per kWh.*"0.11 EUR\/m3"/],
  [{ "prices.gas": 35 }, /may be per MWh/],
  [{ currency: "GBP", "prices.gas": 6.5 }, /in cents/],
  [{ currency: "SEK", "prices.gas": 0.45, "prices.dayAhead.buy": 1.1 }, /may be per kWh/],
  [{ "north.prices": { gas: 0.04 } }, /\[north\].prices.gas: .*may be per kWh/],
  [{ currency: "EUR", fuels: { diesel: { price: 1.6 } } }, /diesel.price: .*per litre/],
  [{ south: { id: "south", load: { electric: 1.2 }, grid: { maxKw: 2000 } }, tieLines: [] }, /If it is in MW/],
])("%j brings a warning", (changes, warning) => {
  expect(resolveSmall(changes).warnings.join()).toMatch(warning);
});

test.each([
  { "prices.gas": 0.11 },
  { "prices.gas": "0.04 USD/m3" },
  { currency: "EUR", "prices.gas": 2.5, "prices.dayAhead.buy": 0.05 },
  { currency: "JPY", "prices.gas": 90, "prices.dayAhead.buy": 25, "prices.unserved": 1500 },
  { currency: "tokens", "prices.gas": 5, "prices.dayAhead.buy": 1 },
])("%j brings none", (changes) => {
  expect(resolveSmall(changes).warnings).toEqual([]);
});
