import { filled } from "../numbers.ts";
import type { Numbers } from "../site/devices/device.ts";
import type { Schedule } from "./plan.ts";

/** Columns that every schedule has, whether or not the microgrid has the unit. */
const STANDARD = ["gasTurbineKw", "gasTurbineOn", "gasBoilerKw", "electricBoilerKw"];

/** The solver's columns as plan.json has them: states as booleans, and the locked direction in words. */
export function scheduleOf(numbers: Numbers): Schedule {
  const absent = Object.fromEntries(STANDARD.map((name) => [name, filled(numbers.windKw.length, 0)]));
  const columns = Object.entries({ ...absent, ...numbers }).map(([name, values]) => {
    if (name === "gridBuying") return ["gridDirection", values.map((value) => (value > 0.5 ? "buy" : "sell"))];
    return [name, /(On|Start)$/.test(name) ? values.map((value) => value > 0.5) : values];
  });
  return Object.fromEntries(columns);
}

/** The inverse of `scheduleOf`. */
export function numbersOf(schedule: Schedule): Numbers {
  const columns = Object.entries(schedule).map(([name, values = []]) =>
    name === "gridDirection"
      ? ["gridBuying", values.map((value) => Number(value === "buy"))]
      : [name, values.map(Number)],
  );
  return Object.fromEntries(columns);
}
