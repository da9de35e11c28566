import { dirname, join, relative, resolve } from "node:path";
import { stringify } from "yaml";
import { openCase } from "../activities/case/index.ts";
import { type Comparison, compareBacktests } from "../core/backtest/comparison.ts";
import { changesBetween } from "../core/case/changes.ts";
import { vary, withFilesAt } from "../core/case/vary.ts";
import { InputError } from "../core/errors.ts";
import { hashOf, writeAtomically } from "../infra/store/index.ts";
import { type BacktestOptions, backtest } from "./experiments.ts";

export interface CompareOptions extends Omit<BacktestOptions, "ways" | "onSteps" | "onBids"> {
  /** Other case files. */
  cases?: readonly string[];
  /** Each is the changes of one variant, such as `battery.capacityKwh: 1000, battery.maxKw: 400`. */
  changes?: readonly string[];
  /** Carbon prices per tonne. Each is a variant in which that price steers the plant. */
  carbonPrices?: readonly number[];
  /** Gets the case file of each of those variants. */
  folder: string;
}

/** Backtests a case and its variants on the same days, as `leeway compare` does. */
export async function compare(
  caseFile: string,
  { cases = [], changes = [], carbonPrices = [], folder, ...options }: CompareOptions,
): Promise<Comparison> {
  if (cases.length + changes.length + carbonPrices.length === 0) {
    throw new InputError('There is nothing to compare. Name another case, or give --vary "battery.maxKw: 400".');
  }
  const base = await openCase(caseFile);
  const variants = [{ name: "As it stands", path: caseFile }, ...cases.map((path) => ({ name: path, path }))];
  const priced = carbonPrices.map((price) => [`Carbon at ${price} a tonne`, `carbon.price: ${price / 1000}`]);
  for (const [name, change] of [...changes.map((change) => [change, change]), ...priced]) {
    const data = withFilesAt(vary(base.data, change), (file) => resolve(dirname(caseFile), file));
    // Named by its content, so that it never replaces another file.
    const path = join(folder, `variant-${hashOf(data).slice(0, 8)}.yaml`);
    await writeAtomically(path, stringify(data));
    variants.push({ name, path });
  }
  // A mistake in the last variant must not wait for the backtests of the others.
  const facts = [];
  const located = (data: unknown, path: string) =>
    withFilesAt(data, (file) => relative(dirname(caseFile), resolve(dirname(path), file)));
  for (const [index, { path }] of variants.entries()) {
    const { spec, data } = await openCase(path);
    const { price, paid } = spec.carbon;
    const isSwept = index >= variants.length - carbonPrices.length;
    facts.push({
      changes: changesBetween(located(base.data, caseFile), located(data, path)),
      carbonPrice: price,
      isTrial: isSwept || (price !== base.spec.carbon.price && paid !== true),
    });
    const field = (["currency", "timezone"] as const).find((one) => spec[one] !== base.spec[one]);
    if (field)
      throw new InputError(`${path}  Its ${field} is not that of ${caseFile}, so the bills cannot be compared.`);
  }
  const named = [];
  for (const [index, { name, path }] of variants.entries()) {
    options.onNote?.(`Backtest ${index + 1} of ${variants.length}: ${name}`);
    named.push({ name, ...facts[index], backtest: await backtest(path, { ...options, ways: ["leeway", "rules"] }) });
  }
  return compareBacktests(named);
}
