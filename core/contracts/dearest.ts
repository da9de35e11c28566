import { total } from "../numbers.ts";

/**
 * The dearest way of taking one option from each group, by branch and bound. `costOf` also costs the first groups alone,
 * and no option adds more than its `most` to that.
 */
export function dearestChoice<Option extends { most: number }, Costed extends { cost: number }>(
  groups: readonly (readonly Option[])[],
  costOf: (chosen: readonly Option[]) => Costed,
): Costed {
  const sorted = groups.map((options) => options.toSorted((one, other) => other.most - one.most || 0));
  let best: Costed | undefined;
  const visit = (chosen: readonly Option[]): void => {
    const found = costOf(chosen);
    if (chosen.length === groups.length && !(best && best.cost >= found.cost)) best = found;
    const later = total(sorted.slice(chosen.length + 1).map(([{ most }]) => most));
    for (const option of sorted[chosen.length] ?? []) {
      if (best && found.cost + option.most + later <= best.cost + 1e-9) return;
      visit([...chosen, option]);
    }
  };
  visit([]);
  return best as Costed;
}
