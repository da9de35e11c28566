import { inKw } from "../synthetic/csv.ts";
import { electricLoad } from "../synthetic/profiles.ts";
import { priceColumns, type Template } from "./template.ts";

export const depot: Template = {
  about: "A depot that charges vans and lorries when power is cheap",
  data: (random, hours) => ({
    "prices.csv": priceColumns(random, hours),
    "meter.csv": [inKw("Building", electricLoad(random, hours, "workplace"), 120)],
  }),
  text: `prices:
  dayAhead: # a retail tariff that follows the spot price: the bill follows the meter
    buy: { file: data/prices.csv, column: "Price [EUR/MWh]", add: 0.06 } # plus network charges per kWh
    sell: 0

microgrids:
  - id: depot
    load:
      electric: # the building without the chargers, learnt from the meter's past
        history: { file: data/meter.csv, column: "Building [kW]" }
    grid:
      maxBuyKw: 420
      maxSellKw: 0
      # peakCharge: { price: 12, period: month, soFarKw: 250 } # per kW of the month's highest purchase
    devices:
      # A flexible load takes exactly its kWh between two clock times, when that is cheapest.
      - id: vans
        kind: flexibleLoad
        maxKw: 132 # twelve chargers of 11 kW
        needs: [{ from: "17:00", until: "06:00", kwh: 600 }]
      - id: lorries
        kind: flexibleLoad
        maxKw: 150
        needs:
          - { from: "19:00", until: "05:00", kwh: 500 }
          - { from: "10:00", until: "15:00", kwh: 200 } # between two rounds
        # shortfallPrice: 2 # per kWh, if leaving with less is allowed
`,
};
