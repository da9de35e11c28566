import { expect, test } from "vitest";
import { MeritOrder } from "../../../core/decide/balance/merit-order.ts";
import { range, total } from "../../../core/numbers.ts";
import { Random } from "../../../core/random.ts";
import { sum } from "../../../core/solver/linear.ts";
import { Scope } from "../../../core/solver/model.ts";
import { withProgram } from "../../../core/solver/program.ts";
import { solver } from "../control/planned.ts";

/** Offers on up to four balances, each of which has its two slacks. Whole prices make ties common. */
function randomOffers(random, rows) {
  const offers = range(2 + random.below(8)).map(() => {
    const lowKw = -random.below(2) * random.between(0, 50);
    const flows = range(rows).flatMap((row) => (random.next() < 0.5 ? { row, perKw: random.between(-2, 2) } : []));
    const kinks = range(random.below(4)).map(() => ({ atKw: random.between(-60, 90), rise: random.below(4) }));
    return { lowKw, highKw: lowKw + random.below(4) * 30, price: random.below(9) - 4, kinks, flows };
  });
  const slacks = range(2 * rows).map((at) => ({ row: at >> 1, perKw: at % 2 ? -1 : 1 }));
  return [...offers, ...slacks.map((flow) => ({ lowKw: 0, highKw: Infinity, price: 50, kinks: [], flows: [flow] }))];
}

function bySolver(offers, demandKw) {
  const scope = new Scope();
  const kw = offers.map(({ lowKw, highKw }) => scope.variable("kw", null, lowKw, highKw));
  demandKw.forEach((demand, row) => {
    const given = offers.map(({ flows }, at) => kw[at].times(flows.find((flow) => flow.row === row)?.perKw ?? 0));
    scope.require("balance", null, sum(given).equals(demand));
  });
  const rises = offers.flatMap(({ kinks }, at) =>
    kinks.map(({ atKw, rise }) => scope.positivePart("kink", null, kw[at].minus(atKw)).times(rise)),
  );
  scope.model.objective = sum([...offers.map(({ price }, at) => kw[at].times(price)), ...rises]);
  return withProgram(solver, scope.model, (program) => program.solve().objective);
}

const costOf = (offers, kw) =>
  total(
    offers.map(
      ({ price, kinks }, at) =>
        price * kw[at] + total(kinks.map(({ atKw, rise }) => rise * Math.max(0, kw[at] - atKw))),
    ),
  );

test("on random balances it finds HiGHS's optimum, and its prices sum to the rise in cost along a sweep", () => {
  for (const seed of range(300)) {
    const random = new Random(seed);
    const rows = 1 + random.below(4);
    const offers = randomOffers(random, rows);
    const demandKw = range(rows).map(() => random.between(-40, 120));
    const order = new MeritOrder(rows, offers);
    order.demandKw.set(demandKw);
    order.solve();
    let cost = bySolver(offers, demandKw);
    expect(costOf(offers, order.kw), `seed ${seed}`).toBeCloseTo(cost, 4);

    for (let leftKw = 150; leftKw > 1e-9; ) {
      const kw = order.sweep(0, leftKw);
      cost += kw * order.prices[0];
      leftKw -= kw;
    }
    expect(cost, `seed ${seed}`).toBeCloseTo(bySolver(offers, demandKw.with(0, demandKw[0] + 150)), 3);
    expect(costOf(offers, order.kw), `seed ${seed}`).toBeCloseTo(cost, 3);
  }
});
