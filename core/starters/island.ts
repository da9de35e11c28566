import { inKw } from "../synthetic/csv.ts";
import { electricLoad } from "../synthetic/profiles.ts";
import { regionalWeather, siteWind } from "../synthetic/wind.ts";
import type { Template } from "./template.ts";

export const island: Template = {
  about: "An island with two diesel sets, a wind turbine and a battery",
  data(random, hours) {
    const wind = siteWind(random, hours, regionalWeather(random, hours));
    return {
      "meter.csv": [inKw("Electricity", electricLoad(random, hours, "homes"), 400)],
      "turbine.csv": [inKw("Power", wind.power, 80), ["Wind speed [m/s]", wind.forecastSpeed]],
    };
  },
  text: `prices:
  unserved: 5 # per kWh of load that cannot be supplied: it decides how much reserve is worth keeping

fuels: # both figures are per kWh of fuel; a litre of diesel holds about 10 kWh
  diesel: { price: 0.14, kgPerKwh: 0.267 }

microgrids:
  - id: island # with no grid, it stands alone
    load:
      electric: # learnt from the meter's past
        history: { file: data/meter.csv, column: "Electricity [kW]" }
    devices:
      - id: baseSet
        kind: converter
        from: diesel
        to: electric
        efficiency: 0.44
        noLoadKw: 60 # of fuel, burnt while it is on: this makes part load dear
        minKw: 50
        maxKw: 250
        mustRun: 1 # it holds the frequency
      - id: spareSet
        kind: converter
        from: diesel
        to: electric
        efficiency: 0.36
        noLoadKw: 150
        minKw: 100
        maxKw: 400
        startCost: 10
      - id: wind
        kind: wind
        capacityKw: 80
        history: { file: data/turbine.csv, column: "Power [kW]", weatherColumns: ["Wind speed [m/s]"] } # as forecast
      - id: battery
        kind: battery
        capacityKwh: 800
        maxKw: 250
        efficiency: 0.95 # each way
        minKwh: 80
        finalKwh: 200 # the least at midnight
        responds: true # it takes up what the forecasts miss
`,
};
