import { followsMeter } from "../contracts/energy-rows.ts";
import { clamp, tidy, total } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";

/**
 * Where the bill follows the meter, the day-ahead trade binds nothing, and the solver leaves any mix of it and of
 * uncertain supply. This gives the mix that the prices call for, at the same cost.
 */
export function withSupplyUsed(plant: Plant, solved: Numbers): Numbers {
  const schedule = structuredClone(solved);
  const { maxBuyKw, maxSellKw, lockDirection } = plant.microgrid.grid;
  const { buy, sell } = plant.tariff.dayAhead;
  const sources = plant.devices.flatMap(({ supply, own }) =>
    supply?.planBelowForecast ? [{ ...supply, kw: own(schedule).kw }] : [],
  );
  for (const step of plant.steps.filter((at) => followsMeter(plant, at) && sources.length > 0)) {
    const buying = lockDirection ? schedule.gridBuying[step] : undefined;
    const [leastKw, mostKw] = [buying === 1 ? 0 : -maxSellKw[step], buying === 0 ? 0 : maxBuyKw[step]];
    let netKw = schedule.gridBuyKw[step] - schedule.gridSellKw[step] + total(sources.map(({ kw }) => kw[step]));
    for (const { kw, outlook, curtailment } of sources.toSorted((a, b) => b.curtailment[step] - a.curtailment[step])) {
      const wantedKw = sell[step] >= -curtailment[step] ? leastKw : buy[step] >= -curtailment[step] ? 0 : mostKw;
      kw[step] = tidy(clamp(netKw - wantedKw, 0, outlook.forecast[step]));
      netKw -= kw[step];
    }
    schedule.gridBuyKw[step] = tidy(Math.max(0, netKw));
    schedule.gridSellKw[step] = tidy(Math.max(0, -netKw));
  }
  return schedule;
}
