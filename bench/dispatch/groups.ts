import { range } from "../../core/numbers.ts";
import { Random } from "../../core/random.ts";
import type { TieLine } from "../../core/site/problem.ts";

const HOURS = range(24);
/** The article's three-rate tariff (Table 3), by hour. */
const RATE = HOURS.map((hour) => (hour < 7 || hour > 21 ? 0 : (hour >= 11 && hour < 14) || hour >= 18 ? 2 : 1));
const tariff = (rates: number[]): number[] => RATE.map((rate) => rates[rate]);

export interface GroupOptions {
  size: number;
  seed: number;
  articleRules?: boolean;
  stepMinutes?: number;
}

/**
 * A synthetic inline case with the article's devices and tariffs. Microgrids stand in a ring, each joined to the next
 * two, which gives four lines each (three in a group of four); every other one has more wind than load.
 */
export function generateGroup({ size, seed, articleRules = false, stepMinutes = 60 }: GroupOptions): object {
  const random = new Random(seed);
  const perHour = 60 / stepMinutes;
  const stepped = (values: number[]): number[] => values.flatMap((value) => range(perHour).map(() => value));
  const hours = range(24 * perHour).map((step) => step / perHour);
  return {
    name: `synthetic-${size}`,
    objective: { worstCaseWeight: 1 },
    currency: "USD",
    stepMinutes,
    prices: {
      dayAhead: {
        buy: stepped(tariff([0.02617, 0.07996, 0.1309])),
        sell: stepped(tariff([0.01309, 0.03998, 0.06543])),
      },
      realTime: {
        buy: stepped(tariff([0.05234, 0.1599, 0.2617])),
        sell: stepped(tariff([0.006543, 0.02006, 0.03271])),
      },
      gas: 0.5089,
      curtailment: 0.0756,
    },
    carbon: { price: 0.03664, stepKg: 200, stepGrowth: 0.25, gridKgPerKwh: 0.8, gasKgPerM3: 1.96 },
    microgrids: range(size).map((index) => generateMicrogrid(random, index, hours, articleRules)),
    tieLines: ringOf(size),
  };
}

export function ringOf(size: number): TieLine[] {
  const pairs = range(size).flatMap((from) => [1, 2].map((hop) => [from, (from + hop) % size].sort((a, b) => a - b)));
  const distinct = new Map(pairs.filter(([from, to]) => from !== to).map((pair) => [pair.join(), pair]));
  return [...distinct.values()].map(([from, to]) => ({ from: `mg${from + 1}`, to: `mg${to + 1}`, maxKw: 400 }));
}

function generateMicrogrid(random: Random, index: number, hours: number[], articleRules: boolean): object {
  const windy = index % 2 === 1;
  const peakKw = (windy ? 330 : 720) * random.between(0.85, 1.1);
  const windKw = (windy ? 430 : 270) * random.between(0.8, 1.2);
  const phase = random.between(0, 2 * Math.PI);
  const bump = (hour: number, centre: number, width: number): number => Math.exp(-(((hour - centre) / width) ** 2));
  const noisy = (shape: (hour: number) => number): number[] =>
    hours.map((hour) => Math.round(10 * shape(hour) * random.between(0.97, 1.03)) / 10);
  const forecast = noisy((hour) => windKw * (1 + 0.28 * Math.sin((hour * Math.PI) / 12 + phase)));
  const band = (sign: number): number[] =>
    forecast.map((kw) => Math.max(0, Math.round(kw + sign * windKw * random.between(0.27, 0.43))));
  return {
    id: `mg${index + 1}`,
    load: {
      electric: noisy((hour) => peakKw * (0.39 + 0.55 * bump(hour, 11, 3.2) + 0.61 * bump(hour, 19, 2.8))),
      heat: noisy((hour) => peakKw * (0.34 + 0.19 * bump(hour, 5.5, 4) + 0.16 * bump(hour, 21.5, 3))),
    },
    wind: { forecast, lower: band(-1), upper: band(1), budgetHours: 12, planBelowForecast: !articleRules },
    grid: { maxKw: 800, lockDirection: articleRules },
    gasTurbine: {
      minKw: 50,
      maxKw: 400,
      rampKwPerHour: 400,
      efficiency: 0.35,
      heatRecovery: 0.664,
      regulationPrice: 0.03344,
    },
    gasBoiler: { maxKw: 400, efficiency: 0.9, regulationPrice: 0.01599 },
    electricBoiler: { maxKw: 400, efficiency: 0.99, regulationPrice: 0.01599 },
    carbonAllowanceKg: Math.round((windy ? 1100 : 3200) * random.between(0.85, 1.15)),
  };
}
