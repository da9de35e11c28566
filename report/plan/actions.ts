import type { Action } from "../../core/plan/plan.ts";
import { fold, paragraph } from "../page/blocks.ts";
import { count } from "../page/format.ts";
import { type Content, html } from "../page/html.ts";
import { FEW, type View } from "./view.ts";

/** A longer list would bury what follows it. */
const SHOWN = 14;

const HOW =
  "This is for the day as forecast. Each reason compares an action with leaving it out while the rest of the plan stands.";

/** What to do, for each microgrid by itself, since each has its own operator. */
export function actions({ plan, local }: View): Content {
  const all = plan.actions;
  if (!all || local.length === 0) return false;
  const sites = local.map(({ id }, index) => {
    const own = all.filter(({ microgrid }) => microgrid === id);
    if (plan.microgrids.length === 1) return ofSite(own);
    const start = index === 0 || all.length <= SHOWN ? "open" : "closed";
    return fold(`${id}: ${count(own.length, "action")}`, ofSite(own), start);
  });
  const rest = sites.slice(FEW);
  return html`<div id="actions"><h2>What to do</h2>${sites.slice(0, FEW)}
${rest.length > 0 && fold(count(rest.length, "more microgrid"), rest, "closed")}
${all.length > 0 && html`<p class="muted">${HOW}</p>`}</div>`;
}

function ofSite(own: readonly Action[]): Content {
  if (own.length === 0) return paragraph("Nothing needs switching.");
  const rest = own.slice(SHOWN);
  return [
    listed(own.slice(0, SHOWN)),
    rest.length > 0 && fold(count(rest.length, "later action"), listed(rest), "closed"),
  ];
}

function listed(own: readonly Action[]): Content {
  const item = ({ time, text, reason }: Action): Content =>
    html`<li><time>${time}</time> <span><strong>${text}</strong>: ${reason}.</span></li>\n`;
  return html`<ol class="actions">${own.map(item)}</ol>`;
}
