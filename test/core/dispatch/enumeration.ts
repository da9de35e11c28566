/**
 * The model written a second time, as LP text and straight from a case, with every wind path spelt out. It shares no
 * code with core/, so that it can check it. A sum is a list of [factor, variable] pairs.
 */
import { solver } from "./cases.ts";

/** The least worst-case cost of the group. */
export function enumeratedOptimum(group) {
  const lp = new Text();
  const flows = group.tieLines.map(({ maxKw }) => stepsOf(group).map(() => lp.variable(-maxKw, maxKw)));
  const costs = group.microgrids.flatMap((site) => {
    const signs = group.tieLines.map(({ from, to }) => Number(to === site.id) - Number(from === site.id));
    const ahead = dayAhead(lp, group, site, (step) => flows.map((line, index) => [signs[index], line[step]]));
    const worst = lp.variable(-Infinity);
    for (const path of windPaths(group, site))
      lp.row([...realTime(lp, group, site, ahead, path), [-1, worst]], "<=", 0);
    return [...ahead.cost, [1, worst]];
  });
  return lp.minimise(costs);
}

/** What a microgrid's schedule costs under each wind path of its set, when that path is known in real time. */
export function costsByPath(group, site, schedule) {
  return windPaths(group, site).map((path) => {
    const lp = new Text();
    const ahead = dayAhead(lp, group, site, (step) => [[schedule.importKw[step], lp.one]], schedule);
    return { path, cost: lp.minimise([...ahead.cost, ...realTime(lp, group, site, ahead, path)]) };
  });
}

export function windPaths(group, { wind }) {
  const budget = Math.round((wind.budgetHours * 60) / group.stepMinutes);
  const from = (step, left) => {
    if (step === wind.forecast.length) return [[]];
    const rest = (level, spent) => from(step + 1, left - spent).map((later) => [wind[level][step], ...later]);
    return [...rest("forecast", 0), ...(left > 0 ? [...rest("lower", 1), ...rest("upper", 1)] : [])];
  };
  return from(0, budget);
}

function dayAhead(lp, group, site, importAt, schedule) {
  const hours = group.stepMinutes / 60;
  const { buy, sell } = group.prices.dayAhead;
  const ahead = { cost: [], kg: [], steps: [] };
  for (const step of stepsOf(group)) {
    const forecast = site.wind.forecast[step];
    const now = {
      wind: lp.variable(site.wind.planBelowForecast ? 0 : forecast, forecast),
      buy: lp.variable(),
      sell: lp.variable(),
      buying: lp.binary(),
      on: lp.binary(),
      imported: importAt(step),
    };
    Object.assign(now, outputs(lp, group, site, step, now.on, ahead.steps.at(-1)));
    lp.row(
      [...now.electricity, ...now.imported, [1, now.wind], [1, now.buy], [-1, now.sell]],
      "=",
      site.load.electric[step],
    );
    oneDirection(lp, site, now.buying, [now.buy], [now.sell]);
    ahead.cost.push([buy[step] * hours, now.buy], [-sell[step] * hours, now.sell]);
    ahead.cost.push(
      ...times(now.gas, group.prices.gas * hours),
      ...times(now.imported, ((buy[step] + sell[step]) / 2) * hours),
    );
    ahead.kg.push([group.carbon.gridKgPerKwh * hours, now.buy]);
    ahead.steps.push(now);
    if (!schedule) continue;
    for (const key of UNITS) lp.near(now[key], schedule[`${key}Kw`][step]);
    lp.near(now.buy, schedule.gridBuyKw[step]);
    lp.near(now.sell, schedule.gridSellKw[step]);
    lp.near(now.on, Number(schedule.gasTurbineOn[step]));
    if (site.grid.lockDirection) lp.near(now.buying, Number(schedule.gridDirection[step] === "buy"));
  }
  return ahead;
}

/** The cost that one path adds, with the day's carbon bill. */
function realTime(lp, group, site, ahead, path) {
  const { prices, carbon } = group;
  const hours = group.stepMinutes / 60;
  const [cost, kg] = [[], [...ahead.kg]];
  let before: unknown;
  ahead.steps.forEach((plan, step) => {
    const now = outputs(lp, group, site, step, plan.on, before);
    const [more, less, unserved, curtailed] = [lp.variable(), lp.variable(), lp.variable(), lp.variable(0, path[step])];
    const traded = [
      [1, plan.buy],
      [1, more],
      [-1, plan.sell],
      [-1, less],
    ];
    lp.row(
      [...now.electricity, ...plan.imported, ...traded, [1, unserved], [-1, curtailed]],
      "=",
      site.load.electric[step] - path[step],
    );
    if (site.grid.lockDirection) oneDirection(lp, site, plan.buying, [plan.buy, more], [plan.sell, less]);
    for (const sign of [1, -1]) lp.row(times(traded, sign), "<=", site.grid.maxKw);
    for (const key of UNITS) {
      const moved = lp.variable(0, (site[key].rampKwPerHour ?? Infinity) * hours);
      for (const sign of [1, -1])
        lp.row(
          [
            [sign, now[key]],
            [-sign, plan[key]],
            [-1, moved],
          ],
          "<=",
          0,
        );
      cost.push([site[key].regulationPrice * hours, moved]);
    }
    cost.push(...times([...now.gas, ...times(plan.gas, -1)], prices.gas * hours));
    cost.push([prices.realTime.buy[step] * hours, more], [-prices.realTime.sell[step] * hours, less]);
    cost.push([prices.curtailment * hours, curtailed], [prices.unserved * hours, unserved]);
    kg.push([carbon.gridKgPerKwh * hours, more], ...times(now.gas, carbon.gasKgPerM3 * hours));
    before = now;
  });
  const bill = lp.variable(-Infinity);
  for (let tier = 0; tier < carbon.steps; tier++) {
    const price = carbon.price * (1 + tier * carbon.stepGrowth);
    const rebate = (carbon.price * carbon.stepGrowth * carbon.stepKg * tier * (tier + 1)) / 2;
    lp.row([...times(kg, price), [-1, bill]], "<=", price * site.carbonAllowanceKg + rebate);
  }
  return [...cost, [1, bill]];
}

const UNITS = ["gasTurbine", "gasBoiler", "electricBoiler"];

/** The three units in one step of either stage: limits, ramps and the heat balance. */
function outputs(lp, group, site, step, on, before) {
  const [gasTurbine, gasBoiler, electricBoiler] = UNITS.map((key) => lp.variable(0, site[key].maxKw));
  const { minKw, maxKw, efficiency, heatRecovery, rampKwPerHour } = site.gasTurbine;
  lp.row(
    [
      [1, gasTurbine],
      [-minKw, on],
    ],
    ">=",
    0,
  );
  lp.row(
    [
      [1, gasTurbine],
      [-maxKw, on],
    ],
    "<=",
    0,
  );
  for (const sign of before && rampKwPerHour ? [1, -1] : []) {
    lp.row(
      [
        [sign, gasTurbine],
        [-sign, before.gasTurbine],
      ],
      "<=",
      (rampKwPerHour * group.stepMinutes) / 60,
    );
  }
  const recovered = (heatRecovery * (1 - efficiency)) / efficiency;
  lp.row(
    [
      [recovered, gasTurbine],
      [1, gasBoiler],
      [site.electricBoiler.efficiency, electricBoiler],
    ],
    "=",
    site.load.heat[step],
  );
  const gas = times(
    [
      [1 / efficiency, gasTurbine],
      [1 / site.gasBoiler.efficiency, gasBoiler],
    ],
    1 / group.gasKwhPerM3,
  );
  return {
    gasTurbine,
    gasBoiler,
    electricBoiler,
    gas,
    electricity: [
      [1, gasTurbine],
      [-1, electricBoiler],
    ],
  };
}

function oneDirection(lp, { grid }, buying, purchases, sales) {
  lp.row([...purchases.map((kw) => [1, kw]), [-grid.maxKw, buying]], "<=", 0);
  lp.row([...sales.map((kw) => [1, kw]), [grid.maxKw, buying]], "<=", grid.maxKw);
}

const stepsOf = (group) => [...group.prices.dayAhead.buy.keys()];
const times = (sum, scale) => sum.map(([factor, name]) => [factor * scale, name]);

class Text {
  rows = [];
  bounds = [];
  binaries = [];
  one = this.variable(1, 1);

  variable(lower = 0, upper = Infinity) {
    const name = `x${this.bounds.length}`;
    this.bounds.push(`${lower} <= ${name} <= ${upper}`.replaceAll("Infinity", "inf"));
    return name;
  }

  binary() {
    this.binaries.push(this.variable(0, 1));
    return this.binaries.at(-1);
  }

  row(sum, sense, bound) {
    this.rows.push(`${this.write(sum)} ${sense} ${bound}`);
  }

  /** Equal, but for the rounding of a stored plan. */
  near(name, value) {
    this.row([[1, name]], ">=", value - 1e-5);
    this.row([[1, name]], "<=", value + 1e-5);
  }

  minimise(sum) {
    const sections = [
      "Minimize",
      this.write(sum),
      "Subject To",
      this.rows,
      "Bounds",
      this.bounds,
      "General",
      this.binaries,
      "End",
    ];
    const { Status, ObjectiveValue } = solver.highs.solve(sections.flat().join("\n"), {
      mip_rel_gap: 1e-9,
      output_flag: false,
    });
    if (Status !== "Optimal") throw new Error(`The enumerated model is ${Status}.`);
    return ObjectiveValue;
  }

  write(sum) {
    const factors = new Map();
    for (const [factor, name] of sum) factors.set(name, (factors.get(name) ?? 0) + factor);
    return [...factors].map(([name, factor]) => `${factor < 0 ? "-" : "+"} ${Math.abs(factor)} ${name}`).join(" ");
  }
}
