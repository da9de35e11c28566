# The case behind the figures in docs/trust.md, which says where to get its data.
# Copy it into the data folder: paths are relative to this file.
#
# Load: Cambridge University Estates building energy archive (Langtry and Choudhary), 2019. The battery is invented.
# Its prices give way to each tariff that bench/tariffs.js is given.

name: building
timezone: UTC
currency: USD
stepMinutes: 60
intraday: { everyMinutes: 60, lookAheadHours: 24 }
prices: { dayAhead: { buy: 0, sell: 0 } }

microgrids:
  - id: site
    load:
      electric: { history: { file: loads/cambridge-2019/b40_electricity_2019.csv } }
    grid: { maxKw: 2000 }
    battery: { capacityKwh: 190, maxKw: 95, efficiency: 0.95, initialKwh: 190, responds: true }
