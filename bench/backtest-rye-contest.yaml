# Rye under the rules of TrønderEnergi's 2021 challenge: the stores' powers are fixed before each hour is seen.
# Its 720 hours begin at 01:00 UTC and share one peak, hence the zone and the period. Run it from 2021-02-01 to 2021-03-02.
name: rye-contest
timezone: Etc/GMT+1
planAt: "12:00"
currency: NOK
intraday: {everyMinutes: 60, lookAheadHours: 36}
prices:
  dayAhead:
    buy: {file: &data [rye/train.csv, rye/test.csv], timezone: UTC, column: spot_market_price, add: 0.05}
    sell: 0
  curtailment: 0
  unserved: 1000
microgrids:
  - id: rye
    load:
      electric: {history: {file: *data, timezone: UTC, column: consumption, weatherColumns: [temp, "global_rad:W"]}}
    wind:
      capacityKw: 225
      history: {file: *data, timezone: UTC, column: wind_production, weatherColumns: ["wind_speed_10m:ms", "wind_speed_50m:ms", "wind_dir_50m:d", "wind_speed_100m:ms", temp]}
    solar:
      capacityKw: 86.4
      history: {file: *data, timezone: UTC, column: pv_production, weatherColumns: ["global_rad:W", "direct_rad:W", "diffuse_rad:W", "sun_elevation:d", "sun_azimuth:d", temp]}
    grid: {maxKw: 1000, peakCharge: {price: 49, period: year}}
    devices:
      - {id: battery, kind: battery, capacityKwh: 500, maxKw: 400, chargeEfficiency: 0.85, dischargeEfficiency: 1, initialKwh: 0}
      - {id: electrolyser, kind: converter, from: electric, to: hydrogen, efficiency: 0.325, maxKw: 17.875}
      - {id: tank, kind: store, carrier: hydrogen, capacityKwh: 1670, maxKw: 100, efficiency: 1, initialKwh: 0}
      - {id: fuelCell, kind: converter, from: hydrogen, to: electric, efficiency: 1, maxKw: 100}
