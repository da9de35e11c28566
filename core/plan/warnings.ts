import { nameAmount, total } from "../numbers.ts";
import { ELECTRIC, type Numbers } from "../site/devices/device.ts";
import type { Plant } from "../site/plant.ts";
import { nameStep } from "../site/wording.ts";
import type { MicrogridPlan, Shortfall } from "./plan.ts";

const LIST = new Intl.ListFormat("en-GB", { type: "disjunction" });

/** What an operator should know about one microgrid's plan. */
export function warningsOf(plant: Plant, plan: MicrogridPlan, schedule: Numbers): string[] {
  const ofDevices = plant.devices.flatMap(({ id, own, warnings }) =>
    (warnings?.(own(schedule)) ?? []).map((warning) => `${plan.id}'s ${id} ${warning}`),
  );
  return [...shortfallWarnings(plant, plan.shortfalls), ...newPeak(plant, plan), ...ofDevices, ...deadEnds(plant)];
}

/** One for each. They come first among a microgrid's warnings. */
export function shortfallWarnings(plant: Plant, shortfalls: readonly Shortfall[]): string[] {
  return shortfalls.map((one) => shortfall(plant, one));
}

function shortfall(plant: Plant, { kind, carrier, steps }: Shortfall): string {
  const { market, microgrid, budgetSteps } = plant;
  const linked = linkedCarriers(plant, carrier);
  const series = plant.series.filter((one) => linked.has(one.carrier));
  const shown = steps.slice(0, 6).map(({ step, kwh }) => `${nameAmount(kwh)} kWh at ${nameStep(market.horizon, step)}`);
  const rest = steps.slice(shown.length);
  const others = rest.length
    ? `, and ${nameAmount(total(rest.map(({ kwh }) => kwh)))} kWh in ${rest.length} more ${rest.length > 1 ? "steps" : "step"}`
    : "";
  const what = {
    unserved: `leaves ${carrier === ELECTRIC ? "" : `${carrier} `}load unserved`,
    surplus: `makes ${carrier === ELECTRIC ? "electricity" : carrier} that nothing can take`,
    undeliveredSale: "cannot deliver what it has sold",
    undeliveredExport: "cannot deliver what it is to export over its lines",
  }[kind];
  const causes = series.map(({ id, carrier: own, curtailment }) =>
    curtailment ? `the ${id} is low` : `the ${own} load is ${kind === "surplus" ? "low" : "high"}`,
  );
  const relevant = causes.filter((_, index) => kind !== "surplus" || !series[index].curtailment);
  const when = budgetSteps > 0 && relevant.length > 0 ? ` if ${LIST.format(relevant)}` : "";
  return `${microgrid.id} ${what}${when}: up to ${shown.join(", ")}${others}.`;
}

/** A carrier, and those that devices join to it. */
function linkedCarriers({ devices, loads }: Plant, carrier: string): Set<string> {
  const linked = new Set([carrier]);
  for (const one of linked) {
    for (const { flows } of devices) {
      const own = flows.flatMap(({ of, perKw }) => (loads.has(of) && perKw.some(Boolean) ? of : []));
      if (own.includes(one)) for (const other of own) linked.add(other);
    }
  }
  return linked;
}

function newPeak({ market }: Plant, { id, peak: dearest, peaks = dearest ? [dearest] : [] }: MicrogridPlan): string[] {
  return peaks.flatMap(({ name, period, price, soFarKw, plannedKw }) => {
    if (period === "day" || plannedKw <= soFarKw + 0.05) return [];
    const cost = `${nameAmount((plannedKw - soFarKw) * price)} ${market.currency}`;
    const rise = `from ${nameAmount(soFarKw)} to ${nameAmount(plannedKw)} kW`;
    return `${id} raises the ${period}'s peak${name ? ` (${name})` : ""} ${rise}, which costs ${cost}.`;
  });
}

/** A unit whose carrier nothing takes, or nothing gives, can never run. */
function deadEnds({ microgrid, devices, loads, series }: Plant): string[] {
  return devices.flatMap(({ id, flows, movement }) => {
    const dead = flows.filter(({ of, perKw }) => {
      const isLoaded = loads.get(of)?.some(Boolean) ?? true;
      const isShared = devices.some((other) => other.id !== id && other.flows.some((flow) => flow.of === of));
      return (
        of !== ELECTRIC &&
        perKw.some(Boolean) &&
        !isLoaded &&
        !isShared &&
        !series.some(({ carrier }) => carrier === of)
      );
    });
    return movement && dead.length > 0 && flows.length > 1
      ? [`${microgrid.id}'s ${id} cannot run: no load and no other device there has to do with ${dead[0].of}.`]
      : [];
  });
}
