/** The bids of the day that was chosen or, on today's page, tomorrow's once they are out. */
import type { Overview } from "../../app/live/overview.ts";
import { clear } from "../../core/auction/bids.ts";
import { total } from "../../core/numbers.ts";
import { amount, count } from "../../report/page/format.ts";
import { type Content, html } from "../../report/page/html.ts";
import { dated, pathOf } from "./words.ts";

const DOWNLOADS = {
  "report.html": "Report",
  "bids.csv": "Curves",
  "blocks.csv": "Blocks",
  "nordpool.json": "Nord Pool",
};

export function bidsSection({ bids, site, schedule }: Overview): Content {
  const own = bids?.microgrids.find(({ id }) => id === site?.id);
  if (!bids || !own) return false;
  const { day, closesAt, stepMinutes, terms, prices } = bids;
  const buttons = Object.entries(DOWNLOADS).map(
    ([file, label], at) =>
      html`<button id="bids-${at}" data-download="${pathOf(schedule, `bids/${day}/${file}`)}">${label}</button>`,
  );
  const levels = prices
    ? { "At low prices": prices.lower, "At the forecast": prices.forecast, "At high prices": prices.upper }
    : { "At any price": own.curves.map(() => terms.maxPrice) };
  const rows = Object.entries(levels).map(([label, price]) => {
    const kwhOf = (sign: number) => (total(clear(own, price).map((kw) => Math.max(0, sign * kw))) * stepMinutes) / 60;
    return html`<tr><th scope="row">${label}</th><td>buys ${amount(kwhOf(1))} kWh, sells ${amount(kwhOf(-1))} kWh</td></tr>`;
  });
  return html`<section class="wide" id="bids"><header><h2>Bids for ${day}</h2><div class="actions">${buttons}</div></header>
<p class="muted">${count(own.curves.length, "curve")} and ${count(own.blocks.length, "block")}, for the gate at ${dated(closesAt, schedule.timezone)}. Leeway does not send them.</p>
<table><tbody>${rows}</tbody></table></section>`;
}
