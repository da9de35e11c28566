import { range } from "../../core/numbers.ts";
import { Random } from "../../core/random.ts";

const OFF = { before: { kw: 0 } };

/** Noisy daily shapes, a value for each step. */
class Day {
  readonly stepMinutes: number;
  private readonly random: Random;

  constructor(random: Random, stepMinutes: number) {
    this.random = random;
    this.stepMinutes = stepMinutes;
  }

  /** A base with bumps on it, each given by its hour, its width in hours and its height. */
  shape(base: number, ...bumps: [hour: number, width: number, height: number][]): number[] {
    return range(1440 / this.stepMinutes).map((step) => {
      const now = (step * this.stepMinutes) / 60;
      const level = bumps.reduce(
        (sum, [hour, width, height]) => sum + height * Math.exp(-(((now - hour) / width) ** 2)),
        base,
      );
      return Math.round(1e4 * level * this.random.between(0.94, 1.06)) / 1e4;
    });
  }
}

/** Synthetic inline cases with listed devices and nothing uncertain: four plants, and three of them with lines. */
export function generateSites(seed: number): { name: string }[] {
  const random = new Random(seed);
  const [hours, quarters] = [new Day(random, 60), new Day(random, 15)];
  const lines = [
    { from: "dairy", to: "harbour", maxKw: 120 },
    { from: "baths", to: "dairy", maxKw: 200 },
  ];
  return [
    caseOf("dairy", hours, [dairy(hours)]),
    caseOf("harbour", quarters, [harbour(quarters)]),
    caseOf("baths", hours, [baths(hours)]),
    caseOf("mine", hours, [mine(hours)]),
    caseOf("estate", hours, [dairy(hours), harbour(hours), baths(hours)], lines),
  ];
}

function caseOf(name: string, day: Day, microgrids: object[], tieLines: object[] = []) {
  const buy = day.shape(0.09, [8, 2, 0.08], [18.5, 2.5, 0.13]);
  return {
    name: `synthetic-${name}`,
    stepMinutes: day.stepMinutes,
    prices: { dayAhead: { buy, sell: buy.map((price) => price - 0.04) }, gas: 0.55 },
    fuels: { chips: { price: 0.035 }, diesel: { price: 0.13, kgPerKwh: 0.267 } },
    carbon: { price: 0.06, gridKgPerKwh: 0.35 },
    microgrids,
    tieLines,
  };
}

/** Three carriers, two turbines and a peak charge. */
function dairy(day: Day): object {
  const turbine = { kind: "gasTurbine", heatRecovery: 0.72, minUpHours: 2, ...OFF };
  return {
    id: "dairy",
    load: {
      electric: day.shape(380, [7, 3, 420], [16, 3, 300]),
      heat: day.shape(220, [6, 2.5, 520]),
      cold: day.shape(200, [13, 4, 380]),
    },
    grid: { maxBuyKw: 1100, maxSellKw: 150, peakCharge: { price: 1.2, soFarKw: 300 } },
    devices: [
      { id: "large", ...turbine, minKw: 160, maxKw: 350, efficiency: 0.37, startCost: 25 },
      { id: "small", ...turbine, minKw: 70, maxKw: 150, efficiency: 0.32, startCost: 9 },
      { id: "boiler", kind: "gasBoiler", maxKw: 850, efficiency: 0.91 },
      { id: "vent", kind: "heatDump" },
      {
        id: "chiller",
        kind: "converter",
        from: "electric",
        to: "cold",
        efficiency: day.shape(4.5, [14, 5, -1.4]),
        maxKw: 550,
      },
      { id: "absorber", kind: "converter", from: "heat", to: "cold", efficiency: 0.68, maxKw: 200 },
      { id: "iceBank", kind: "store", carrier: "cold", ...store(1200, 250, 0.96), lossPerHour: 0.008 },
    ],
  };
}

/** Sun, a battery, and loads that may be moved. */
function harbour(day: Day): object {
  const need = (from: string, until: string, kwh: number) => ({ from, until, kwh });
  return {
    id: "harbour",
    load: { electric: day.shape(45, [10, 4, 70]) },
    grid: { maxBuyKw: 350, maxSellKw: 40, peakCharge: { price: 0.9, soFarKw: 90 } },
    devices: [
      { id: "sheds", kind: "solar", forecast: day.shape(0, [12.5, 3, 260]) },
      { id: "battery", kind: "battery", ...store(320, 140, 0.95), minKwh: 30, wearPrice: 0.025 },
      { id: "ferry", kind: "flexibleLoad", minKw: 60, maxKw: 180, needs: [need("00:00", "05:00", 420)] },
      {
        id: "trucks",
        kind: "flexibleLoad",
        maxKw: 70,
        needs: [need("11:00", "15:00", 130), need("18:00", "24:00", 210)],
      },
    ],
  };
}

/** Heat from four sources, with slow starts and a tank. */
function baths(day: Day): object {
  const heater = { kind: "converter", to: "heat", ...OFF };
  const slow = { startCost: 70, minUpHours: 5, minDownHours: 4 };
  const engine = { efficiency: 0.4, also: { heat: 1.2 }, noLoadKw: 45, startCost: 12, ...OFF };
  return {
    id: "baths",
    load: { electric: day.shape(150, [15, 5, 160]), heat: day.shape(1000, [7, 3, 1200], [19, 3, 800]) },
    grid: { maxKw: 1500 },
    devices: [
      { id: "pump", ...heater, from: "electric", efficiency: day.shape(2.3, [14, 5, 0.9]), minKw: 250, maxKw: 900 },
      { id: "grate", ...heater, from: "chips", efficiency: 0.88, minKw: 350, maxKw: 800, ...slow },
      { id: "engine", kind: "converter", from: "gas", to: "electric", minKw: 140, maxKw: 320, ...engine },
      { id: "boiler", kind: "gasBoiler", maxKw: 1200, efficiency: 0.93 },
      { id: "tank", kind: "heatStore", ...store(6000, 1400, 1), lossPerHour: 0.003 },
    ],
  };
}

/** No grid: engines with poor part loads, sun and a battery. */
function mine(day: Day): object {
  const engine = { kind: "converter", from: "diesel", to: "electric", efficiency: 0.41, startCost: 6, minUpHours: 2 };
  const sized = (maxKw: number) => ({ id: `engine${maxKw}`, maxKw, minKw: 0.35 * maxKw, noLoadKw: 0.28 * maxKw });
  return {
    id: "mine",
    load: { electric: day.shape(240, [9, 3, 260], [20, 2.5, 330]) },
    devices: [
      ...[160, 300, 450].map((maxKw) => ({ ...sized(maxKw), ...engine, ...OFF })),
      { id: "array", kind: "solar", forecast: day.shape(0, [12, 3, 650]) },
      { id: "battery", kind: "battery", ...store(500, 250, 0.96), wearPrice: 0.03 },
    ],
  };
}

function store(capacityKwh: number, maxKw: number, efficiency: number): object {
  return { capacityKwh, maxKw, efficiency, initialKwh: 0.4 * capacityKwh };
}
