# yaml-language-server: $schema=../case.schema.json
#
# Four linked microgrids that learn their wind, under Leeway's defaults. The factory pays a peak charge.
# All data is synthetic, written to data/ by generate.ts. It covers 2024-03-01 to 2025-03-31.
#
#   leeway run examples/four-microgrids.yaml --day 2025-03-12 --out out

name: four-microgrids
timezone: Europe/Berlin
currency: EUR

prices:
  dayAhead:
    buy: { file: data/prices.csv, column: "Price [EUR/MWh]", add: 0.03 }
    sell: { file: data/prices.csv, column: "Price [EUR/MWh]", scale: 0.7 }
  realTime:
    buy: { file: data/prices.csv, column: "Price [EUR/MWh]", scale: 2, add: 0.03 }
    sell: { file: data/prices.csv, column: "Price [EUR/MWh]", scale: 0.3 }
  gas: 0.5
  curtailment: 0.05

carbon: { price: 0.04, stepKg: 200, stepGrowth: 0.25, gridKgPerKwh: 0.4 }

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
    grid:
      maxKw: 800
      peakCharge: { price: 9, period: month, soFarKw: 330 }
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
    devices:
      - { id: cells, kind: battery, capacityKwh: 400, maxKw: 200, initialKwh: 200, efficiency: 0.95, wearPrice: 0.01 }
      - { id: forklifts, kind: flexibleLoad, maxKw: 60, needs: [{ from: "17:00", until: "06:00", kwh: 280 }] }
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
    grid: &grid { maxKw: 800 }
    gasTurbine: *turbine
    gasBoiler: *boiler
    electricBoiler: *heater
    solar:
      forecast: { file: data/town.csv, column: "Solar [kW]" }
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
    grid: *grid
    gasTurbine: *turbine
    gasBoiler: *boiler
    electricBoiler: *heater
    battery: { capacityKwh: 600, maxKw: 200, initialKwh: 300, efficiency: 0.95 }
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
    grid: *grid
    gasTurbine: *turbine
    gasBoiler: *boiler
    electricBoiler: *heater
    carbonAllowanceKg: 1100

tieLines:
  - { from: factory, to: town, maxKw: 400 }
  - { from: factory, to: harbour, maxKw: 400 }
  - { from: town, to: farm, maxKw: 400 }
  - { from: harbour, to: farm, maxKw: 400 }
