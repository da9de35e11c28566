# The case behind the figures in docs/trust.md, which says where to get its data.
# Copy it into the data folder: paths are relative to this file.
#
# Units and tariffs: Liu, Li and Liu, Sensors 2023, 23, 5350, Tables 1-3.
# Wind: GEFCom2014 (Hong et al., 2016), zones 1, 2, 4 and 9.
# Loads: Cambridge University Estates building energy archive (Langtry and Choudhary), 2019. They are scaled to suit the
# units, and shifted by 313 weeks so that they meet the wind of 2013 on their own weekdays.

name: campus
timezone: UTC
currency: USD

prices:
  dayAhead:
    buy:
      [0.02617, 0.02617, 0.02617, 0.02617, 0.02617, 0.02617, 0.02617, 0.07996,
       0.07996, 0.07996, 0.07996, 0.1309, 0.1309, 0.1309, 0.07996, 0.07996,
       0.07996, 0.07996, 0.1309, 0.1309, 0.1309, 0.1309, 0.02617, 0.02617]
    sell:
      [0.01309, 0.01309, 0.01309, 0.01309, 0.01309, 0.01309, 0.01309, 0.03998,
       0.03998, 0.03998, 0.03998, 0.06543, 0.06543, 0.06543, 0.03998, 0.03998,
       0.03998, 0.03998, 0.06543, 0.06543, 0.06543, 0.06543, 0.01309, 0.01309]
  realTime:
    buy:
      [0.05234, 0.05234, 0.05234, 0.05234, 0.05234, 0.05234, 0.05234, 0.1599,
       0.1599, 0.1599, 0.1599, 0.2617, 0.2617, 0.2617, 0.1599, 0.1599,
       0.1599, 0.1599, 0.2617, 0.2617, 0.2617, 0.2617, 0.05234, 0.05234]
    sell:
      [0.006543, 0.006543, 0.006543, 0.006543, 0.006543, 0.006543, 0.006543, 0.02006,
       0.02006, 0.02006, 0.02006, 0.03271, 0.03271, 0.03271, 0.02006, 0.02006,
       0.02006, 0.02006, 0.03271, 0.03271, 0.03271, 0.03271, 0.006543, 0.006543]
  gas: 0.5089
  curtailment: 0.0756

carbon: { price: 0.03664, stepKg: 200, stepGrowth: 0.25, gridKgPerKwh: 0.8, gasKgPerM3: 1.96 }

microgrids:
  - id: mg1
    carbonAllowanceKg: 2881
    load:
      electric: { file: loads/cambridge-2019/b77_electricity_2019.csv, column: "equipment load [kWh]", scale: 2.5, shiftDays: -2191 }
      heat: { file: loads/cambridge-2019/b77_gas_2019.csv, column: "heating load [kWh]", scale: 2, shiftDays: -2191 }
    wind:
      capacityKw: 400
      budgetHours: 12
      history:
        { file: wind/gefcom2014/zone1.csv, column: TARGETVAR, unit: fraction, stamps: end, weatherColumns: [U10, V10, U100, V100] }
    grid: &grid { maxKw: 800 }
    gasTurbine: &gasTurbine
      { minKw: 50, maxKw: 400, rampKwPerHour: 400, efficiency: 0.35, heatRecovery: 0.664, regulationPrice: 0.03344 }
    gasBoiler: &gasBoiler { maxKw: 400, efficiency: 0.9, regulationPrice: 0.01599 }
    electricBoiler: &electricBoiler { maxKw: 400, efficiency: 0.99, regulationPrice: 0.01599 }

  - id: mg2
    carbonAllowanceKg: 3511
    load:
      electric: { file: loads/cambridge-2019/b40_electricity_2019.csv, column: "equipment load [kWh]", scale: 1.6, shiftDays: -2191 }
      heat: { file: loads/cambridge-2019/b40_gas_2019.csv, column: "heating load [kWh]", scale: 6, shiftDays: -2191 }
    wind:
      capacityKw: 400
      budgetHours: 12
      history:
        { file: wind/gefcom2014/zone2.csv, column: TARGETVAR, unit: fraction, stamps: end, weatherColumns: [U10, V10, U100, V100] }
    grid: *grid
    gasTurbine: *gasTurbine
    gasBoiler: *gasBoiler
    electricBoiler: *electricBoiler

  - id: mg3
    carbonAllowanceKg: 1135
    load:
      electric: { file: loads/cambridge-2019/b62_electricity_2019.csv, column: "equipment load [kWh]", scale: 0.6, shiftDays: -2191 }
      heat: { file: loads/cambridge-2019/b62_gas_2019.csv, column: "heating load [kWh]", scale: 4, shiftDays: -2191 }
    wind:
      capacityKw: 800
      budgetHours: 12
      history:
        { file: wind/gefcom2014/zone4.csv, column: TARGETVAR, unit: fraction, stamps: end, weatherColumns: [U10, V10, U100, V100] }
    grid: *grid
    gasTurbine: *gasTurbine
    gasBoiler: *gasBoiler
    electricBoiler: *electricBoiler

  - id: mg4
    carbonAllowanceKg: 1066
    load:
      electric: { file: loads/cambridge-2019/b119_electricity_2019.csv, column: "equipment load [kWh]", scale: 5, shiftDays: -2191 }
      heat: { file: loads/cambridge-2019/b119_gas_2019.csv, column: "heating load [kWh]", scale: 2.5, shiftDays: -2191 }
    wind:
      capacityKw: 800
      budgetHours: 12
      history:
        { file: wind/gefcom2014/zone9.csv, column: TARGETVAR, unit: fraction, stamps: end, weatherColumns: [U10, V10, U100, V100] }
    grid: *grid
    gasTurbine: *gasTurbine
    gasBoiler: *gasBoiler
    electricBoiler: *electricBoiler

tieLines:
  - { from: mg1, to: mg2, maxKw: 400 }
  - { from: mg1, to: mg3, maxKw: 400 }
  - { from: mg1, to: mg4, maxKw: 400 }
  - { from: mg2, to: mg3, maxKw: 400 }
  - { from: mg2, to: mg4, maxKw: 400 }
  - { from: mg3, to: mg4, maxKw: 400 }
