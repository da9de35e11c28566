/** From a plan of 0.1.0. What that did not work out is filled in from what it did. It has no rule, and gains none. */

interface Plan1 {
  stepMinutes: number;
  emissionsKg: number;
  microgrids: (Site1 | { remote: true })[];
}

interface Site1 {
  wind: Record<"forecast" | "lower" | "upper" | "worstCase", number[]> & { budgetHours: number };
  schedule: Record<string, (number | boolean)[] | undefined>;
  balance: Record<"electricity" | "heat", { key: string; label: string }[]>;
  costs: object;
  emissions: { expectedKg: number; worstCaseKg: number };
  unserved: object[];
}

export function planFrom1(old: Plan1): object {
  const microgrids = old.microgrids.map((site) => ("schedule" in site ? siteFrom1(site, old.stepMinutes / 60) : site));
  return { ...old, isFirm: true, physicalEmissionsKg: old.emissionsKg, microgrids };
}

function siteFrom1(old: Site1, stepHours: number): object {
  const { wind, balance, emissions, unserved, schedule } = old;
  const parts = [
    ...balance.electricity.map((part) => ({ ...part, carrier: "electric" })),
    ...balance.heat.map((part) => ({ ...part, carrier: "heat" })),
  ];
  const devices = parts
    .filter(({ key }, index) => schedule[`${key}Kw`] && parts.findIndex((part) => part.key === key) === index)
    .map(({ key, label, carrier }) => ({ id: key, kind: key, label, carrier }));
  const hasWind = devices.some(({ id }) => id === "wind");
  const levels = [wind.forecast, wind.lower, wind.upper];
  return {
    ...old,
    steering: 0,
    devices,
    uncertain: {
      budgetHours: wind.budgetHours,
      series: hasWind ? [{ id: "wind", role: "supply", carrier: "electric", column: "windKw", ...wind }] : [],
      axes: hasWind ? [["wind"]] : [],
      worstLevels: wind.worstCase.map((worstKw, step) => levels.findIndex((kw) => kw[step] === worstKw)),
    },
    costs: { ...old.costs, fuels: 0, undelivered: 0, peak: 0 },
    emissions: { ...emissions, physicalExpectedKg: emissions.expectedKg, physicalWorstCaseKg: emissions.worstCaseKg },
    scenarios: [],
    shortfalls: unserved.length > 0 ? [{ kind: "unserved", carrier: "electric", steps: unserved }] : [],
    endState: { devices: Object.fromEntries(devices.flatMap(({ id }) => endOf(id, schedule, stepHours))) },
  };
}

/** A unit that never switched has been as it is for an unknown time. */
function endOf(id: string, schedule: Site1["schedule"], stepHours: number): [string, object][] {
  const [kw, on, kwh] = ["Kw", "On", "Kwh"].map((suffix) => schedule[id + suffix]);
  if (kwh) return [[id, { kwh: kwh.at(-1) }]];
  if (!on) return [];
  const lastOther = on.lastIndexOf(!on.at(-1));
  return [
    [id, { kw: on.at(-1) ? kw?.at(-1) : 0, ...(lastOther >= 0 && { hours: (on.length - 1 - lastOther) * stepHours }) }],
  ];
}
