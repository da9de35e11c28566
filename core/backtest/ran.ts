/** What a case says that its devices really did. */

import { InputError } from "../errors.ts";
import { nameAmount, total } from "../numbers.ts";
import { storeLimits } from "../site/devices/store.ts";
import type { PastDay } from "./past.ts";

/** Throws unless there is something to bill, and it could have happened. */
export function checkRan(days: readonly PastDay[]): void {
  const [{ problem, ranKw }] = days;
  if (!ranKw)
    throw new InputError(
      '--ways  "actual" needs the measured power of a device. Give a microgrid `actual: {battery: {file: …}}`.',
    );
  for (const [site, { id, devices }] of problem.microgrids.entries()) {
    for (const spec of devices.filter((device) => Object.hasOwn(ranKw[site], device.id))) {
      const kw = days.flatMap((day) => day.ranKw?.[site][spec.id] ?? []);
      const name = `${id}'s actual.${spec.id}`;
      if (kw.every((value) => value === null))
        throw new InputError(
          `${name} has no measurement on these days. Choose days that it holds, or leave "actual" out of --ways.`,
        );
      const netKwh = (total(kw.map((value) => value ?? 0)) * problem.market.horizon.stepMinutes) / 60;
      // Losses make a store take more than it gives.
      const isReversed =
        "capacityKwh" in spec ? !kw.includes(null) && netKwh > 1.05 * storeLimits(spec).capacityKwh : netKwh < 0;
      if (isReversed) {
        const sign = "capacityKwh" in spec ? "gives out" : "runs";
        throw new InputError(
          `${name} adds up to ${nameAmount(netKwh)} kWh, which cannot be. It must be positive while the device ${sign}; if it is the other way round, add scale: -1.`,
        );
      }
    }
  }
}

export function gapsInRan({ problem, ranKw = [] }: PastDay): string[] {
  return ranKw.flatMap((own, site) =>
    Object.keys(own)
      .filter((id) => own[id].includes(null))
      .map(
        (id) =>
          `${problem.microgrids[site].id}'s actual.${id} has gaps, which a simple rule fills, first on ${problem.market.horizon.day}.`,
      ),
  );
}
