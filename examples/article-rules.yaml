# yaml-language-server: $schema=../case.schema.json
#
# The same four sites under the rules, devices and tariffs of Liu, Li and Liu, Sensors 2023, 23, 5350 (CC BY 4.0):
# intervals from the weather type alone, the worst case as the only objective, planned wind equal to the forecast,
# and real-time trade only in the planned direction.
# All data is synthetic, written to data/ by generate.ts. It covers 2024-03-01 to 2025-03-31.
#
#   leeway run examples/article-rules.yaml --day 2025-03-12 --out out

name: article-rules
timezone: Europe/Berlin
currency: USD
objective: { worstCaseWeight: 1 }

# biome-ignore format: 24 values by clock hour, eight to a line
prices:
  dayAhead:
    buy: [0.02617, 0.02617, 0.02617, 0.02617, 0.02617, 0.02617, 0.02617, 0.07996,
      0.07996, 0.07996, 0.07996, 0.1309, 0.1309, 0.1309, 0.07996, 0.07996,
      0.07996, 0.07996, 0.1309, 0.1309, 0.1309, 0.1309, 0.02617, 0.02617]
    sell: [0.01309, 0.01309, 0.01309, 0.01309, 0.01309, 0.01309, 0.01309, 0.03998,
      0.03998, 0.03998, 0.03998, 0.06543, 0.06543, 0.06543, 0.03998, 0.03998,
      0.03998, 0.03998, 0.06543, 0.06543, 0.06543, 0.06543, 0.01309, 0.01309]
  realTime:
    buy: [0.05234, 0.05234, 0.05234, 0.05234, 0.05234, 0.05234, 0.05234, 0.1599,
      0.1599, 0.1599, 0.1599, 0.2617, 0.2617, 0.2617, 0.1599, 0.1599,
      0.1599, 0.1599, 0.2617, 0.2617, 0.2617, 0.2617, 0.05234, 0.05234]
    sell: [0.006543, 0.006543, 0.006543, 0.006543, 0.006543, 0.006543, 0.006543, 0.02006,
      0.02006, 0.02006, 0.02006, 0.03271, 0.03271, 0.03271, 0.02006, 0.02006,
      0.02006, 0.02006, 0.03271, 0.03271, 0.03271, 0.03271, 0.006543, 0.006543]
  gas: 0.5089
  curtailment: 0.0756

carbon: { price: 0.03664, stepKg: 200, stepGrowth: 0.25, gridKgPerKwh: 0.8 }

microgrids:
  - id: factory
    load:
      electric: { file: data/factory.csv, column: "Electricity [kW]" }
      heat: { file: data/factory.csv, column: "Heat [kW]" }
    wind:
      capacityKw: 400
      history:
        file: data/factory-wind.csv
        column: "Power [kW]"
        weatherColumns: &weather ["Wind speed [m/s]", "Wind direction [°]", "Temperature [°C]"]
      <<: &rules { method: article, budgetHours: 12, planBelowForecast: false, shareWeather: false }
    grid: &grid { maxKw: 800, lockDirection: true }
    gasTurbine:
      &turbine {
        minKw: 50,
        maxKw: 400,
        rampKwPerHour: 400,
        efficiency: 0.35,
        heatRecovery: 0.664,
        regulationPrice: 0.03344,
      }
    gasBoiler: &boiler { maxKw: 400, efficiency: 0.9, regulationPrice: 0.01599 }
    electricBoiler: &heater { maxKw: 400, efficiency: 0.99, regulationPrice: 0.01599 }
    carbonAllowanceKg: 2900

  - id: town
    load:
      electric: { file: data/town.csv, column: "Electricity [kW]" }
      heat: { file: data/town.csv, column: "Heat [kW]" }
    wind:
      capacityKw: 400
      history:
        file: data/town-wind.csv
        column: "Power [kW]"
        weatherColumns: *weather
      <<: *rules
    grid: *grid
    gasTurbine: *turbine
    gasBoiler: *boiler
    electricBoiler: *heater
    carbonAllowanceKg: 3500

  - id: harbour
    load:
      electric: { file: data/harbour.csv, column: "Electricity [kW]" }
      heat: { file: data/harbour.csv, column: "Heat [kW]" }
    wind:
      capacityKw: 800
      history:
        file: data/harbour-wind.csv
        column: "Power [kW]"
        weatherColumns: *weather
      <<: *rules
    grid: *grid
    gasTurbine: *turbine
    gasBoiler: *boiler
    electricBoiler: *heater
    carbonAllowanceKg: 1100

  - id: farm
    load:
      electric: { file: data/farm.csv, column: "Electricity [kW]" }
      heat: { file: data/farm.csv, column: "Heat [kW]" }
    wind:
      capacityKw: 800
      history:
        file: data/farm-wind.csv
        column: "Power [kW]"
        weatherColumns: *weather
      <<: *rules
    grid: *grid
    gasTurbine: *turbine
    gasBoiler: *boiler
    electricBoiler: *heater
    carbonAllowanceKg: 1100

tieLines:
  - { from: factory, to: town, maxKw: 400 }
  - { from: factory, to: harbour, maxKw: 400 }
  - { from: factory, to: farm, maxKw: 400 }
  - { from: town, to: harbour, maxKw: 400 }
  - { from: town, to: farm, maxKw: 400 }
  - { from: harbour, to: farm, maxKw: 400 }
