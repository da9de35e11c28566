import { inKw } from "../synthetic/csv.ts";
import { electricLoad, heatLoad } from "../synthetic/profiles.ts";
import { priceColumns, solarColumns, type Template } from "./template.ts";

export const factory: Template = {
  about: "A factory with a gas engine, a boiler, rooftop solar and a battery, under a monthly peak charge",
  data: (random, hours) => ({
    "prices.csv": priceColumns(random, hours),
    "meter.csv": [
      inKw("Electricity", electricLoad(random, hours, "workplace"), 900),
      inKw("Heat", heatLoad(random, hours), 420),
    ],
    "roof.csv": solarColumns(random, hours, 300),
  }),
  text: `prices:
  dayAhead: # a retail tariff that follows the spot price: the bill follows the meter
    buy: { file: data/prices.csv, column: "Price [EUR/MWh]", add: 0.05 } # plus network charges per kWh
    sell: { file: data/prices.csv, column: "Price [EUR/MWh]", scale: 0.9 }
  gas: 0.65 # per m³

carbon:
  gridKgPerKwh: 0.35 # emissions are counted; add a price per kg to have them weigh in the plan

# Plan again every hour from measured states. A backtest then takes longer.
# intraday: { everyMinutes: 60, lookAheadHours: 36 }

microgrids:
  - id: works
    load:
      electric: # learnt from the meter's past
        history: { file: data/meter.csv, column: "Electricity [kW]" }
      heat: { file: data/meter.csv, column: "Heat [kW]" } # taken as known, so the file must cover the planned day
    grid:
      maxBuyKw: 1000
      maxSellKw: 200
      # Per kW of the month's highest purchase. soFarKw is this month's until now; a schedule carries it on.
      peakCharge: { price: 12, period: month, soFarKw: 520 }
    devices:
      - id: engine
        kind: gasTurbine
        minKw: 120 # of electricity, while it is on
        maxKw: 300
        efficiency: 0.38 # electricity over gas; every share is a fraction
        heatRecovery: 0.7 # the share of its waste heat that is used
        startCost: 8
      - { id: boiler, kind: gasBoiler, maxKw: 500, efficiency: 0.9 }
      - { id: cooler, kind: heatDump } # lets the engine run when its heat is not needed
      - id: roof
        kind: solar
        capacityKw: 300
        history: { file: data/roof.csv, column: "Solar [kW]", weatherColumns: ["Radiation [W/m2]"] } # as forecast
      - id: battery
        kind: battery
        capacityKwh: 500
        maxKw: 200
        efficiency: 0.95 # each way
        finalKwh: 100 # the least at midnight
        responds: true # it may leave its schedule to hold the peak down
`,
};
