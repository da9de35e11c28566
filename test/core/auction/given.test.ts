import { expect, test } from "vitest";
import { clear } from "../../../core/auction/bids.ts";
import { fallbackBids } from "../../../core/auction/day-bids.ts";
import { bidsIn } from "../../../core/auction/given.ts";
import { range } from "../../../core/numbers.ts";
import { dayHorizon } from "../../../core/series/horizon.ts";
import { readDelimited } from "../../../infra/files/delimited.ts";
import { refusal } from "../case/cases.ts";
import { dayAt, TERMS } from "./market.ts";

/** Berlin's clocks go back on this day, so it has 02:00 twice. */
const [DAY, timezone] = ["2025-10-26", "Europe/Berlin"];
const prices = range(25).map(() => 0.1);
const problem = dayAt({ timezone, microgrids: [{ id: "site", load: {}, grid: { maxKw: 900 } }] }, DAY, prices);
const read = (text) => bidsIn({ curves: readDelimited("accepted.csv", text) }, problem);

test("accepted volumes go to their steps across a clock change, and a step with no row has traded nothing", () => {
  const { bids, warnings } = read(`time;kW\n${DAY}T02:00+02:00;1,5\n${DAY}T01:00Z;-200\n${DAY} 03:00;300\n`);
  expect(clear(bids[0], prices).slice(0, 6)).toEqual([0, 0, 1.5, -200, 300, 0]);
  expect(warnings).toEqual([expect.stringContaining("no row for site in 22 steps")]);
});

test.each([
  [`time,kw\n${DAY} 02:00,5`, ":2  2025-10-26 02:00 comes twice"],
  [`time,kw\n${DAY} 04:15,5`, ":2  2025-10-26 04:15 is not the start"],
  [`time,mw\n${DAY} 04:00,5`, ':1  There is no column "kw"'],
  [`time,kw\n${DAY} 04:00,five`, ':2  "five" under kw is not a number'],
  ["time,kw\n2025-10-27 04:00,5", "  It has no row for 2025-10-26"],
  [`time,microgrid,kw\n${DAY} 04:00,shed,5`, ':2  "shed" is not a microgrid'],
  [`time,kw\n${DAY} 04:00,5\n${DAY} 04:00,6`, ":3  This repeats line 2"],
  [`time,price,kw\n${DAY} 04:00,0,5\n${DAY} 04:00,1,6`, ":3  This buys more at a higher price than line 2"],
])("%j is refused at its line", (text, message) => {
  expect(refusal(() => read(text))).toContain(`accepted.csv${message}`);
});

test("fallback bids buy an earlier day's load by the clock, in whole lots and at any price", () => {
  const gate = { ...dayHorizon(DAY, timezone, 60), terms: { ...TERMS, lotKw: 100 } };
  const loadKw = range(24).map((hour) => 100 * hour + 70);
  const earlier = { ...dayHorizon("2025-10-19", timezone, 60), microgrids: [{ id: "site", loadKw }] };
  const [site, added] = fallbackBids(gate, ["site", "added"], earlier).microgrids;
  const flat = (kw) => [-0.5, 4].map((price) => ({ price, kw }));
  expect(site.curves.slice(0, 5)).toEqual([0, 100, 200, 200, 300].map(flat));
  expect(added.curves).toEqual(range(25).map(() => flat(0)));
});

test("a volume that the connection cannot carry is firm all the same, and is named", () => {
  const { bids, warnings } = read(`time,kw\n${DAY} 00:00,900\n${DAY} 01:00,-9000`);
  expect(clear(bids[0], prices).slice(0, 2)).toEqual([900, -9000]);
  expect(warnings[1]).toContain("accepted.csv:3  -9000 kW is more than site's connection can carry");
});
