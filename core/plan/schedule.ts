import type { Numbers } from "../site/devices/device.ts";
import { columnName } from "../site/devices/index.ts";
import type { Plant } from "../site/plant.ts";
import type { Schedule } from "./plan.ts";

/** The solver's columns as plan.json has them: flags as booleans, and the locked direction in words. */
export function scheduleOf({ devices }: Pick<Plant, "devices">, numbers: Numbers): Partial<Schedule> {
  const flags = devices.flatMap(({ id, columns }) =>
    Object.entries(columns).flatMap(([name, type]) => (type === "flag" ? [columnName(id, name)] : [])),
  );
  const columns = Object.entries(numbers).map(([name, values]) => {
    if (name === "gridBuying") return ["gridDirection", values.map((value) => (value > 0.5 ? "buy" : "sell"))];
    return [name, flags.includes(name) ? values.map((value) => value > 0.5) : values];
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
