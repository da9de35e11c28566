# The Rye microgrid near Trondheim, with the devices and the tariff of TrønderEnergi's 2021 challenge.
# docs/trust.md says where its data comes from. February 2021 is the test month.
name: rye
timezone: UTC
currency: NOK
intraday: {everyMinutes: 60, lookAheadHours: 36}
prices:
  dayAhead:
    buy: {file: &data [rye/train.csv, rye/test.csv], column: spot_market_price, add: 0.05}
    sell: 0
  unserved: 1000
microgrids:
  - id: rye
    load:
      electric:
        history: {file: *data, column: consumption, weatherColumns: [temp, "global_rad:W"]}
    wind:
      capacityKw: 225
      history:
        file: *data
        column: wind_production
        weatherColumns: ["wind_speed_10m:ms", "wind_speed_50m:ms", "wind_dir_50m:d", "wind_speed_100m:ms", temp]
    solar:
      capacityKw: 86.4
      history:
        file: *data
        column: pv_production
        weatherColumns: ["global_rad:W", "direct_rad:W", "diffuse_rad:W", "sun_elevation:d", "sun_azimuth:d", temp]
    grid:
      maxKw: 1000
      peakCharge: {price: 49, period: month}
    battery: {capacityKwh: 500, maxKw: 400, chargeEfficiency: 0.85, dischargeEfficiency: 1, responds: true}
    devices:
      - {id: electrolyser, kind: converter, from: electric, to: hydrogen, efficiency: 0.325, maxKw: 17.875}
      - {id: tank, kind: store, carrier: hydrogen, capacityKwh: 1670, maxKw: 100, efficiency: 1, responds: true}
      - {id: fuelCell, kind: converter, from: hydrogen, to: electric, efficiency: 1, maxKw: 100}
