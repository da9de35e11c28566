import { bump } from "../synthetic/calendar.ts";
import { inKw } from "../synthetic/csv.ts";
import { smoothNoise } from "../synthetic/noise.ts";
import { heatLoad } from "../synthetic/profiles.ts";
import { priceColumns, type Template } from "./template.ts";

export const heatPlant: Template = {
  about: "A district-heating plant with a gas engine, a heat pump, two boilers and a hot-water tank",
  data(random, hours) {
    const warmth = smoothNoise(random, hours.length, 0.97);
    const shares = heatLoad(random, hours).map((share, hour) => share * (1 - 0.08 * warmth[hour]));
    const celsius = hours.map((hour, index) => 8 - 8 * hour.winter + 4 * bump(hour, 14, 5) + 3 * warmth[index]);
    return {
      "prices.csv": priceColumns(random, hours),
      "network.csv": [inKw("Heat", shares, 3000), ["Temperature [°C]", celsius]],
    };
  },
  text: `prices:
  dayAhead:
    buy: { file: data/prices.csv, column: "Price [EUR/MWh]", add: 0.04 } # plus network charges per kWh
    sell: { file: data/prices.csv, column: "Price [EUR/MWh]" }
  gas: 0.45 # per m³

fuels: # besides gas; the price is per kWh of fuel
  straw: { price: 0.034 }

carbon:
  price: 0.03 # per kg
  gridKgPerKwh: 0.2

microgrids:
  - id: plant
    load:
      heat: # learnt from what the network took, beside the temperature that was forecast
        history: { file: data/network.csv, column: "Heat [kW]", weatherColumns: ["Temperature [°C]"] }
      electric: 40 # the pumps
    grid: { maxBuyKw: 600, maxSellKw: 1200 }
    devices:
      - id: engine
        kind: gasTurbine
        minKw: 600 # of electricity, while it is on
        maxKw: 1200
        efficiency: 0.42 # electricity over gas; every share is a fraction
        heatRecovery: 0.85 # the share of its waste heat that is used
        startCost: 15
        minUpHours: 2
      # A converter's kW are of what it makes. A heat pump's efficiency is its COP, and may be a series.
      - { id: heatPump, kind: converter, from: electric, to: heat, efficiency: 3.2, maxKw: 1200 }
      - { id: strawBoiler, kind: converter, from: straw, to: heat, efficiency: 0.88, maxKw: 1000 }
      - { id: gasBoiler, kind: gasBoiler, maxKw: 3500, efficiency: 0.95 }
      - id: tank
        kind: heatStore
        capacityKwh: 6000
        maxKw: 1500
        efficiency: 1
        lossPerHour: 0.002
        finalKwh: 2000 # the least at midnight
        responds: true # it takes up what the forecast misses
`,
};
