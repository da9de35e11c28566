import type { Backtest } from "../../core/backtest/result.ts";
import { totalKg } from "../../core/simulate/cash.ts";
import { fixed } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import { sharesOf } from "../plan/shares.ts";

export function membersSection({ members, currency }: Backtest): Section | false {
  if (!members) return false;
  const kg = members.map(({ physicalEmissionsKg }) => physicalEmissionsKg);
  const emitted = !kg.includes(null) && {
    heading: "CO₂, kg",
    cells: kg.map((own) => fixed(own ?? 0)),
    total: fixed(totalKg(kg) ?? 0),
  };
  return sharesOf(members, `bills with Leeway, in ${currency}`, currency, emitted);
}
