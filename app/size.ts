import { InputError } from "../core/errors.ts";
import type { Named } from "../core/sizing/resize.ts";
import type { Finance, Sizing } from "../core/sizing/result.ts";
import { type Asked, checkAsked, nextSizes } from "../core/sizing/search.ts";
import { type BacktestOptions, checkedWays, checkPast, refuseOwnersApart } from "./experiments.ts";
import { checkDays, solveSettings } from "./plan.ts";
import { withSession } from "./session.ts";

/** `years` is 12 and `rate` 0.05 by default. `ways` names the one way in which each size is run: by default, Leeway's. */
export interface SizeOptions extends Omit<BacktestOptions, "onSteps" | "onBids">, Named, Asked, Partial<Finance> {}

/** Backtests a device in several sizes and values each, as `leeway size` does. */
export function size(caseFile: string, options: SizeOptions): Promise<Sizing> {
  return withSession(options, async (session) => {
    const { from, to, seed = 1, retrainDays, device, ratedKw, kwh, kw } = options;
    const { pricePerKwh = 0, pricePerKw = 0, years = 12, rate = 0.05 } = options;
    checkDays(from, to);
    const amounts = [...(kwh ?? []), ...(kw ?? []), years, ratedKw ?? 1];
    if (kwh?.length === 0 || kw?.length === 0 || !amounts.every((one) => one > 0 && one < Infinity))
      throw new InputError("Sizes and years must be numbers above 0.");
    if (!(pricePerKwh >= 0 && pricePerKw >= 0 && rate >= 0 && rate < 1))
      throw new InputError("Prices cannot be negative, and the rate is a fraction from 0 to below 1.");
    const [way, ...unused] = checkedWays(options.ways ?? ["leeway"]);
    if (unused.length > 0) options.onNote?.(`Sizes are compared in one way, which is ${way}.`);
    const { casePath, inputs, apart } = await session.snapshot(caseFile, options);
    refuseOwnersApart(caseFile, apart, "sizing");
    const [named, asked] = [
      { device, ratedKw },
      { kwh, kw },
    ];
    const sized = await session.localEngine().activities().describeDevice({ inputs, named });
    checkAsked(sized, asked, options);
    const request = {
      ...{ casePath, inputs, from, to, seed, retrainDays, way, settings: solveSettings(options), named, sized, asked },
      sizes: nextSizes(sized, asked, []),
      finance: { pricePerKwh, pricePerKw, years, rate },
    };
    const result = await session.run("size", request, (activities) => checkPast(session, activities, request, options));
    return session.artifacts.getJson<Sizing>(result.sizing);
  });
}
