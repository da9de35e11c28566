import { expect, test } from "vitest";
import { refusal, resolveSmall } from "./cases.ts";

const based = { buy: { base: "auction" }, sell: { base: "auction" } };
const bidding = { auction: { price: { file: "spot.csv", column: "price" } }, "prices.dayAhead": based };

test.each([
  [{ "auction.resultsAt": "11:00" }, "auction.resultsAt: is 11:00, which is not after closesAt, 12:00."],
  [{ "auction.maxPrice": -0.5 }, "auction.maxPrice: leaves no room"],
  [{ "auction.price.weatherColumns": ["price"] }, "names the price itself"],
  [{ "prices.realTime": undefined }, "auction: needs `prices.realTime`"],
  [{ "prices.dayAhead": { buy: 0.1, sell: 0.04 } }, "auction: sets no day-ahead price"],
  [{ auction: undefined }, "is based on the auction, but the case has no `auction`."],
])("an auction with %j is refused", (changes, message) => {
  expect(refusal(() => resolveSmall({ ...bidding, ...changes }))).toContain(message);
});
