import { total } from "../../core/numbers.ts";
import type { Share } from "../../core/plan/plan.ts";
import { paragraph } from "../page/blocks.ts";
import { COLOURS } from "../page/colours.ts";
import { figure, figures } from "../page/figure.ts";
import { money } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import { type Column, NONE, table } from "../page/table.ts";
import { FEW, isUsed, nameObjective, type View } from "./view.ts";

export function sharesSection({ plan }: View): Section | false {
  const { settlement, currency } = plan;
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
      gains && "Payments between owners share the gain of trading equally among those linked (Nash bargaining).",
      gains && "They sum to zero; a negative one is received.",
      !gains && dependent.length === 0 && "No owner gains from trade in this plan, so each pays its own cost.",
      `Figures are ${nameObjective(plan)}, in ${currency}.`,
      dependent.length > 0 && `No plan alone was found for ${dependent.join(", ")}.`,
    ),
    table([
      { heading: "Owner", cells: rows, total: "Group" },
      column("Standing alone", ({ standAloneCost }) => standAloneCost),
      column("In the group", ({ groupCost }) => groupCost),
      column("Payment to others", ({ payment }) => payment),
      column("Pays in the end", ({ settledCost }) => settledCost),
      column("Saves", saving("settledCost")),
    ]),
    gains &&
      rows.length <= 2 * FEW &&
      figures(figure({ title: "Saving against standing alone" }, { kind: "bars", rows, unit: currency, series })),
  ];
  return { id: "shares", title: "Who pays what", body };
}
