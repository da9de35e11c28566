import { clear, type SiteBids } from "../../core/auction/bids.ts";
import type { DayBids } from "../../core/auction/day-bids.ts";
import { PRICE_BAND } from "../../core/forecast/prices/forecast.ts";
import { mean, range } from "../../core/numbers.ts";
import { formatWall, Zone } from "../../core/series/zone.ts";
import { clockAxis, nameDay } from "../page/axes.ts";
import { article, attention, fold, paragraph, tiles } from "../page/blocks.ts";
import { COLOURS } from "../page/colours.ts";
import { figure } from "../page/figure.ts";
import { amount, count, fixed, money, percent } from "../page/format.ts";
import { renderPage } from "../page/frame.ts";
import type { Content } from "../page/html.ts";
import { table } from "../page/table.ts";

/** The rows of the picture of a site's curves. */
const PRICE_ROWS = 13;

/** A day's bids as one HTML page that works offline. */
export function renderBidsReport(bids: DayBids): string {
  const { name, day, closesAt, currency, terms, microgrids, prices, runId } = bids;
  const unit = `${currency}/MWh`;
  const gate = formatWall(new Zone(bids.timezone).wall(Date.parse(closesAt)));
  const forecast = prices && {
    id: "prices",
    title: "The price forecast",
    body: figure(
      { title: "Price", note: `The price should lie in the band in ${percent(PRICE_BAND)} of steps.` },
      {
        ...{ kind: "series", axis: clockAxis(bids), unit },
        bands: [{ label: "Band", colour: COLOURS.paleSky, lower: perMwh(prices.lower), upper: perMwh(prices.upper) }],
        lines: [{ label: "Forecast", colour: COLOURS.blue, values: perMwh(prices.forecast) }],
      },
    ),
  };
  const sites = microgrids.map((site, at) =>
    article({ name: site.id, start: at === 0 ? "open" : "closed" }, siteParts(bids, site)),
  );
  return renderPage({
    kind: "Bids",
    name,
    period: nameDay(day),
    facts: [
      `The gate closes at ${gate} (${bids.timezone})`,
      `Lots of ${amount(terms.lotKw)} kW`,
      "Leeway has sent nothing",
    ],
    answer: [riskOf(bids), attention([...bids.degraded, ...bids.warnings])],
    sections: [forecast ?? false, { id: "bids", title: "The bids", body: sites }],
    footer: `Run ${runId}. The figures on this page come from bids.json.`,
  });
}

function riskOf({ risk, prices, currency }: DayBids): Content {
  if (!risk || !prices) return false;
  const { payment, undelivered, regret } = risk;
  const sign = payment.mean < 0 ? -1 : 1;
  const [least, most] = [payment.low, payment.high].map((end) => sign * end).sort((one, other) => one - other);
  const tile = (label: string, value: number, note: string) => ({ label, value: amount(value), unit: currency, note });
  return [
    tiles([
      { ...tile("Forecast price", 1000 * mean(prices.forecast), "The day's mean"), unit: `${currency}/MWh` },
      tile(
        sign < 0 ? "Earned at auction" : "Paid at auction",
        sign * payment.mean,
        `Likely ${amount(least)} to ${amount(most)}`,
      ),
      tile("Lost for not knowing", regret.mean, `${amount(regret.most)} on the worst day tried`),
      tile("Lost if nothing is delivered", undelivered.mean, `${amount(undelivered.most)} at most`),
    ]),
    paragraph(
      "The first loss is against a plant that knew the day's prices, wind and load before it bid.",
      "The second is what it would cost to trade all that is accepted back at real-time prices, as after a breakdown.",
    ),
  ];
}

function siteParts(bids: DayBids, site: SiteBids): Content {
  const { currency, prices, steps } = bids;
  const axis = clockAxis(bids);
  const { curves, blocks } = site;
  const points = curves.map((curve) => curve.map(({ price, kw }) => `${fixed(kw, 1)} at ${money(1000 * price)}`));
  return [
    prices && curvesFigure(bids, site, Math.min(...prices.lower), Math.max(...prices.upper)),
    blocks.length > 0 && [
      paragraph(`${count(blocks.length, "block")}. Each is accepted whole, if its mean price is as good as its limit.`),
      table([
        { heading: "Block", cells: blocks.map(({ name }) => name) },
        { heading: "From", cells: blocks.map(({ from }) => axis.names[from]) },
        { heading: "Hours", cells: blocks.map(({ kw }) => amount((kw.length * bids.stepMinutes) / 60)) },
        { heading: "Side", cells: blocks.map(({ kw }) => (mean(kw) < 0 ? "Sell" : "Buy")) },
        { heading: "Mean kW", cells: blocks.map(({ kw }) => fixed(Math.abs(mean(kw)), 1)) },
        { heading: `Limit, ${currency}/MWh`, cells: blocks.map(({ price }) => money(1000 * price)) },
      ]),
    ],
    fold(
      `The points of ${count(steps, "curve")}`,
      table([
        { heading: "Time", cells: axis.names },
        { heading: `kW bought at a price in ${currency}/MWh`, words: true, cells: points.map((own) => own.join("; ")) },
      ]),
      prices ? "closed" : "open",
    ),
  ];
}

function curvesFigure(bids: DayBids, site: SiteBids, lowest: number, highest: number): Content {
  const rows = range(PRICE_ROWS).map((row) => {
    const price = highest - (row * (highest - lowest)) / (PRICE_ROWS - 1);
    return {
      label: amount(1000 * price),
      values: clear(
        site,
        site.curves.map(() => price),
      ),
    };
  });
  const limit = Math.max(1, ...rows.flatMap(({ values }) => values.map(Math.abs)));
  return figure(
    {
      title: "What is accepted at each price",
      note: `A column is a step's curve, with its blocks. Prices are in ${bids.currency}/MWh.`,
    },
    {
      ...{ kind: "heatMap", axis: clockAxis(bids), unit: "kW" },
      rows: rows.map((row) => ({ ...row, limit })),
      positive: { label: "Bought", colour: COLOURS.blue },
      negative: { label: "Sold", colour: COLOURS.vermilion },
    },
  );
}

function perMwh(prices: readonly number[]): number[] {
  return prices.map((price) => 1000 * price);
}
