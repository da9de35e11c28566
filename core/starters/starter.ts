import { addDays } from "../series/horizon.ts";
import { type SyntheticSite, syntheticFiles } from "../synthetic/index.ts";

const HISTORY_DAYS = 365;
const DAYS_AHEAD = 60;
const SEED = 1;

const SITES: SyntheticSite[] = [
  { id: "works", occupants: "workplace", peakElectricKw: 600, peakHeatKw: 350, windKw: 500 },
  { id: "village", occupants: "homes", peakElectricKw: 250, peakHeatKw: 200, solarKw: 200 },
];

/** The files of a starter case by relative path, with synthetic data from a year before `today` to weeks after. */
export function starterFiles(today: string, timezone: string): Map<string, string> {
  const period = { firstDay: addDays(today, -HISTORY_DAYS), lastDay: addDays(today, DAYS_AHEAD), timezone };
  const data = [...syntheticFiles(SITES, period, SEED)].map(([name, text]) => [`data/${name}`, text] as const);
  return new Map([["case.yaml", starterCase(period.lastDay, timezone)], ...data]);
}

function starterCase(lastDay: string, timezone: string): string {
  return `# yaml-language-server: $schema=case.schema.json
#
# A starter case for Leeway. The files in data/ are synthetic and end on ${lastDay}: replace them with your own.
#
#   leeway check case.yaml            validates the case and its files
#   leeway run case.yaml --out out    plans tomorrow
#
# Power is in kW and prices are per kWh. A series is a number, 24 values by clock hour, or a column of a file,
# which is converted from the unit in its header. Paths are relative to this file.

name: starter
timezone: ${timezone} # a day runs from midnight to midnight here
currency: EUR
stepMinutes: 60 # or 30, or 15

prices:
  dayAhead: # what is traded in the plan
    buy: { file: data/prices.csv, column: "Price [EUR/MWh]", add: 0.04 } # plus network charges per kWh
    sell: { file: data/prices.csv, column: "Price [EUR/MWh]", scale: 0.9 }
  realTime: # what is traded on the day, when the wind leaves its forecast
    buy: { file: data/prices.csv, column: "Price [EUR/MWh]", scale: 1.8, add: 0.04 }
    sell: { file: data/prices.csv, column: "Price [EUR/MWh]", scale: 0.4 }
  gas: 0.55 # per m³
  curtailment: 0.02 # for wind that is there and not used
  unserved: 10 # for load that cannot be supplied; keep it far above every other price

# Optional. Above a microgrid's daily allowance, each further stepKg costs stepGrowth more than the first did.
carbon:
  price: 0.06 # per kg
  stepKg: 500
  stepGrowth: 0.25
  gridKgPerKwh: 0.35

microgrids:
  - id: works
    load:
      electric: { file: data/works.csv, column: "Electricity [kW]" }
      heat: { file: data/works.csv, column: "Heat [kW]" }
    wind: # learnt from the days before the planned one
      capacityKw: 500
      history:
        file: data/works-wind.csv
        column: "Power [kW]" # measured
        weatherColumns: ["Wind speed [m/s]", "Wind direction [°]", "Temperature [°C]"] # as forecast the day before
      # weather: { file: data/tomorrow.csv } # if the planned day's forecast is not in the history's file
      confidence: 0.9 # the share of steps that the wind band should cover
    # If you have a band of your own, give it instead:
    # wind: { forecast: 200, lower: 120, upper: 280, budgetHours: 12 }
    grid: { maxKw: 800 }
    gasTurbine:
      minKw: 60 # while it is on
      maxKw: 300
      efficiency: 0.35 # electricity over gas; every share is a fraction
      heatRecovery: 0.66 # the share of its waste heat that is used
      regulationPrice: 0.03 # per kWh moved from the plan on the day
      # startCost: 15
      # minUpHours: 3
      # before: { kw: 0, hours: 8 } # its state when the day begins
    gasBoiler: { maxKw: 400, efficiency: 0.9 }
    carbonAllowanceKg: 2000

  - id: village # every device is optional; this site has no wind and no gas
    load:
      electric: { file: data/village.csv, column: "Electricity [kW]" }
      heat: { file: data/village.csv, column: "Heat [kW]" }
    solar:
      forecast: { file: data/village.csv, column: "Solar [kW]" }
    grid: { maxKw: 400 }
    electricBoiler: { maxKw: 80, efficiency: 3 } # a heat pump: maxKw is the electricity that it draws
    # With no initialKwh a store starts at finalKwh or, in a schedule, where the day before left it.
    battery: { capacityKwh: 400, maxKw: 100, finalKwh: 200, efficiency: 0.95 }
    carbonAllowanceKg: 500

tieLines:
  - { from: works, to: village, maxKw: 250 }
`;
}
