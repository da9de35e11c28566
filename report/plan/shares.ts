import { total } from "../../core/numbers.ts";
import type { Share } from "../../core/shares/shares.ts";
import { paragraph } from "../page/blocks.ts";
import { COLOURS } from "../page/colours.ts";
import { figure, figures } from "../page/figure.ts";
import { money } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import { type Column, NONE, table } from "../page/table.ts";
import { FEW, isUsed, nameObjective, type View } from "./view.ts";

export function sharesSection({ plan }: View): Section | false {
  const isExpected = plan.settlement.every(
    ({ groupCost }, at) => Math.abs(groupCost - plan.microgrids[at].expectedCost) < 0.005,
  );
  return sharesOf(
    plan.settlement,
    `${isExpected ? "expected costs" : nameObjective(plan)}, in ${plan.currency}`,
    plan.currency,
  );
}

/** `basis` says what the figures are. */
export function sharesOf(
  settlement: readonly Share[],
  basis: string,
  currency: string,
  more: Column | false = false,
): Section | false {
  if (settlement.length < 2) return false;
  const saving = (cost: "groupCost" | "settledCost") => (share: Share) =>
    share.standAloneCost === null ? null : share.standAloneCost - share[cost];
  const column = (heading: string, read: (share: Share) => number | null): Column => {
    const values = settlement.map(read);
    const known = values.filter((value) => value !== null);
    return {
      heading,
      cells: values.map((value) => (value === null ? NONE : money(value))),
      total: known.length === values.length ? money(total(known)) : NONE,
    };
  };
  const rows = settlement.map(({ id }) => id);
  const series = [
    { label: "At the exchange price alone", colour: COLOURS.paleGrey, values: settlement.map(saving("groupCost")) },
    { label: "After the payments", colour: COLOURS.green, values: settlement.map(saving("settledCost")) },
  ];
  const gains = isUsed(series[0].values.map((value) => value ?? 0));
  const dependent = settlement.filter(({ standAloneCost }) => standAloneCost === null).map(({ id }) => id);
  const body = [
    paragraph(
      gains && "Each owner pays its cost alone, less a part of the gain in proportion to what it contributes.",
      gains &&
        "Between meters that is the energy that it gives and takes. Behind one meter it is what would be lost if it took a meter of its own.",
      gains && "Payments sum to zero; a negative one is received.",
      !gains && dependent.length === 0 && "No owner gains from trade in this plan, so each pays its own cost.",
      `Figures are ${basis}.`,
      dependent.length > 0 && `No plan alone was found for ${dependent.join(", ")}.`,
    ),
    table([
      { heading: "Owner", cells: rows, total: "Group" },
      column("Standing alone", ({ standAloneCost }) => standAloneCost),
      column("In the group", ({ groupCost }) => groupCost),
      column("Payment to others", ({ payment }) => payment),
      column("Pays in the end", ({ settledCost }) => settledCost),
      column("Saves", saving("settledCost")),
      more,
    ]),
    gains &&
      rows.length <= 2 * FEW &&
      figures(figure({ title: "Saving against standing alone" }, { kind: "bars", rows, unit: currency, series })),
  ];
  return { id: "shares", title: "Who pays what", body };
}
