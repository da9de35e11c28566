/** One step of sites that lines join: from their offers to their rows. */

import type { Area } from "../decide/areas.ts";
import type { Balance, SiteOffers } from "../decide/balance/balance.ts";
import { balanceOf } from "../decide/balance/balance.ts";
import { fixedAt, keptAt } from "../decide/balance/flexibility.ts";
import { tidy } from "../numbers.ts";
import type { LineFlow } from "../site/problem.ts";
import type { Moment } from "./offers.ts";
import { rowOf } from "./offers.ts";
import type { Decision } from "./policy.ts";

/** A line leaves its schedule only for more than this, which is more than any device asks for leaving its own. */
const LINE_TIE = 3e-7;

/** A line that responds, between two places in a list of sites. */
export interface InnerLine {
  from: number;
  to: number;
  flow: LineFlow;
}

export function innerLines({ lines }: Area, flows: readonly LineFlow[]): InnerLine[] {
  return lines.map(({ line, from, to }) => ({ from, to, flow: flows[line] }));
}

/** The plan's flow on these lines is only where they would rather stay. */
export function balanceOver(lines: readonly InnerLine[], offers: readonly SiteOffers[], step: number): Balance {
  const held = lines.length > 0 ? offers.map((own) => ({ ...own })) : offers;
  const free = lines.map(({ from, to, flow: { maxKw, kw } }) => {
    held[from].importKw += kw[step];
    held[to].importKw -= kw[step];
    return { ...keptAt({ ...fixedAt(0), lowKw: -maxKw, highKw: maxKw }, kw[step], LINE_TIE, LINE_TIE), from, to };
  });
  return balanceOf(held, free, step);
}

/** What the sites and the lines do in a solved balance. */
export function decisionOf(
  lines: readonly InnerLine[],
  moments: readonly Moment[],
  offers: readonly SiteOffers[],
  balance: Balance,
): Decision {
  const flowsKw = lines.map((_, line) => tidy(balance.order.kw[balance.lines + line]));
  const importsKw = offers.map(({ importKw }) => importKw);
  lines.forEach(({ from, to, flow }, line) => {
    const moreKw = flowsKw[line] - flow.kw[moments[0].step];
    importsKw[from] -= moreKw;
    importsKw[to] += moreKw;
  });
  return {
    rows: moments.map((moment, site) => rowOf(moment, offers[site], balance, balance.sites[site], importsKw[site])),
    flowsKw,
  };
}

/** Writes an area's decision into its group's. */
export function place(whole: Decision, { sites, lines }: Area, { rows, flowsKw }: Decision): void {
  for (const [at, site] of sites.entries()) whole.rows[site] = rows[at];
  for (const [at, { line }] of lines.entries()) whole.flowsKw[line] = flowsKw[at];
}
