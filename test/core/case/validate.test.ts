import { expect, test } from "vitest";
import { refusal, resolveSmall } from "./cases.ts";

const store = { capacityKwh: 100, maxKw: 50, initialKwh: 50, efficiency: 0.9 };
const history = { file: "wind.csv", column: "power", weatherColumns: ["u", "v"] };
const learnt = { capacityKw: 400, history };

const pump = { id: "pump", kind: "converter", from: "electric", to: "heat", efficiency: 3, maxKw: 100 };
const vans = (...spans) => ({
  id: "vans",
  kind: "flexibleLoad",
  maxKw: 9,
  needs: spans.map(([from, until]) => ({ from, until, kwh: 1 })),
});

test.each([
  [{ stepMinute: 15 }, 'stepMinute: is not a known key. Did you mean "stepMinutes"?'],
  [{ "north.gas_boiler": {} }, 'microgrids[north].gas_boiler: is not a known key. Did you mean "gasBoiler"?'],
  [{ "north.gasBoiler.ramp": 1 }, 'Did you mean "rampKwPerHour"?'],
  [{ "north.grid": { MaxKW: 5 } }, 'Did you mean "maxKw"?'],
  [{ "north.wind": { forcast: 2, lower: 1, upper: 3 } }, 'wind.forcast: is not a known key. Did you mean "forecast"?'],
  [{ "north.wind": { capacityKw: 1, histroy: history } }, 'Did you mean "history"?'],
  [{ "north.load.heat": { file: "a.csv", colum: "b" } }, 'load.heat.colum: is not a known key. Did you mean "column"?'],
  [{ south: { id: "south", taskQeue: "q" } }, 'Did you mean "taskQueue"?'],
  [{ "north.grid.colour": 1 }, "The keys here are maxKw, maxBuyKw, maxSellKw, outages, lockDirection"],
  [
    { "north.wind.history": history },
    "wind.history: does not go with the other keys here. An uncertain series is either",
  ],
  [{ "north.taskQueue": "q" }, "taskQueue: does not go with the other keys here. A microgrid is either"],
  [{ "north.wind": { capacityKw: 400 } }, "wind.history: is missing."],
  [{ "north.wind.upper": undefined }, "wind.upper: is missing."],
  [{ "north.load.heat": "heat.csv" }, 'must be a number, a list of numbers or {file, column}, not "heat.csv".'],
  [{ "north.load.heat": [1, null, 3] }, "load.heat[1]: is empty, but must be a number."],
  [{ "north.load.heat": [] }, "load.heat: must not be empty."],
  [{ "north.battery": null }, "battery: is empty, but must be a map"],
  [{ "south.id": 2 }, "microgrids[1].id: must be text, not 2. Put it in quotes."],
  [{ "south.id": "a\nb" }, "must be one line of text"],
  [{ microgrids: [] }, "microgrids: must not be empty."],
  [{ stepMinutes: 20 }, "must be one of 15, 30, 60, not 20."],
  [{ timezone: "Europe/Berlim" }, 'timezone: "Europe/Berlim" is not a time zone.'],
  [{ "north.gasBoiler.efficiency": 90 }, "If that is a percentage, write the fraction 0.9."],
  [{ "north.wind": { ...learnt, confidence: 95 } }, "confidence: must be below 1, not 95. If that is a percentage"],
  [{ "north.gasBoiler.maxKw": "1,500 kW" }, "no thousands separator"],
  [{ "south.id": "north", tieLines: [] }, '"north" is used twice.'],
  [{ "tieLines.0.to": "suoth" }, 'tieLines[0].to: "suoth" is not a microgrid of this case. Did you mean "south"?'],
  [{ "tieLines.0.to": "north" }, "joins north to itself."],
  [{ "north.gasBoiler.minKw": 500 }, "gasBoiler.minKw: 500 is above maxKw, 400."],
  [{ "north.gasBoiler.efficiency": [0.9, 0, 0.9] }, "efficiency: is 0 in step 2, but must be above 0."],
  [{ "north.gasBoiler.mustRun": [0, 0.5, 1] }, "mustRun: is 0.5 in step 2, but must be a whole number."],
  [{ "north.gasBoiler.mustRun": 1, "north.gasBoiler.maxKw": [9, 9, 0] }, "mustRun: is 1 in step 3, where maxKw"],
  [{ "north.gasBoiler.minKw": 50, "north.gasBoiler.startKw": 40 }, "minKw: 50 is above startKw, 40."],
  [
    { "north.battery": { capacityKwh: 9, maxChargeKw: 5, efficiency: 1 } },
    "battery.maxKw: is missing. Give it, or both",
  ],
  [{ "north.grid": { maxBuyKw: 5 } }, "grid.maxKw: is missing. Give it, or both maxBuyKw and maxSellKw."],
  [{ "north.devices": [{ id: "a", kind: "pump" }] }, "devices[a].kind: must be one of gasTurbine,"],
  [{ "north.devices": [{ ...pump, maxKW: 1 }] }, 'devices[pump].maxKW: is not a known key. Did you mean "maxKw"?'],
  [{ "north.devices": [{ ...pump, id: "gasBoiler" }] }, '"gasBoiler" is used twice in this microgrid.'],
  [{ "north.devices": [{ ...pump, id: "gridBuy" }] }, 'cannot have the id "gridBuy"'],
  [
    { "north.devices": [{ ...pump, from: "electrik" }] },
    'draws "electrik", which is no fuel, and which no device here makes. Did you mean "electric"?',
  ],
  [{ "north.devices": [{ ...pump, from: "straw" }] }, "If it is a fuel, give its price under `fuels`."],
  [{ "north.devices": [{ ...pump, to: "gas" }] }, '"gas" is a fuel'],
  [{ "north.devices": [{ ...pump, to: "electric" }] }, 'to: is "electric", the same as from.'],
  [{ "north.load.haet": 5 }, 'load.haet: is a carrier that no device makes. Did you mean "heat"?'],
  [{ "north.load.heat": { forecast: 5, lower: 6, upper: 7 } }, "load.heat.lower: 6 kW in step 1 is above forecast"],
  [
    { "north.load.heat": { forecast: 5, lowr: 4, upper: 7 } },
    'load.heat.lowr: is not a known key. Did you mean "lower"?',
  ],
  [
    { "north.devices": [vans(["00:00", "02:00"], ["01:00", "03:00"])] },
    "needs[1]: overlaps the need from 00:00 until 02:00.",
  ],
  [{ "north.devices": [vans(["6 pm", "02:00"])] }, 'from: "6 pm" is neither a clock time'],
  [{ "north.devices": [vans(["2026-03-02T01:00Z", "2026-03-02T02:00Z"])] }, "so the case needs a day"],
  [{ "north.heatStore": { ...store, finalKwh: 150 } }, "heatStore.finalKwh: 150 is above capacityKwh, 100."],
  [{ "north.wind": { ...learnt, history: { ...history, weatherColumns: ["Power"] } } }, "is the measured power"],
  [{ "north.wind": { ...learnt, weather: { file: "w.csv", weatherColumns: ["u"] } } }, "but the history has 2."],
  [{ "prices.gas": undefined }, "prices.gas: is missing, but north has a gas unit."],
  [{ "prices.dayAhead": undefined }, "prices.dayAhead: is missing, but north has a grid connection."],
  [{ "prices.gas": undefined, north: { id: "north", taskQueue: "q" } }, "north may have a gas unit."],
  [{ carbon: { price: 0.05 } }, "carbon.gridKgPerKwh: is missing"],
  [{ carbon: { stepGrowth: 0.25 } }, "carbon.stepKg: is missing"],
  [{ "north.load.heat": [1, 2] }, "load.heat: has 2 values, but other series have 3."],
  [{ "north.load.heat": [1, -2, 3] }, "load.heat: is -2 in step 2, but cannot be negative."],
  [{ "north.solar": { forecast: -1 } }, "solar.forecast: is -1 in step 1"],
  [{ "north.wind.lower": [0, 0, 350] }, "wind.lower: 350 kW in step 3 is above upper, 300 kW."],
  [{ "north.wind.forecast": 50 }, "wind.lower: 100 kW in step 1 is above forecast, 50 kW."],
  [{ "north.wind.forecast": 301 }, "wind.forecast: 301 kW in step 1 is above upper, 300 kW."],
  [{ "north.wind.capacityKw": 250 }, "wind.upper: 300 kW in step 1 is above capacityKw, 250 kW."],
])("one mistake gets one line with its place, field and cause: %o", (changes, message) => {
  const text = refusal(() => resolveSmall(changes));
  expect(text).toContain(message);
  expect(text).toMatch(/^case\.yaml:\d+ {2}.+: .+$/);
});

test("many mistakes are reported together, up to a screenful", () => {
  const lines = refusal(() => resolveSmall({ "north.load.heat": Array(30).fill("x") })).split("\n");
  expect(lines).toHaveLength(13);
  expect(lines.at(-1)).toBe("… and 18 more.");
});
