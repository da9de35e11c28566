import fc from "fast-check";
import { expect, test } from "vitest";
import { range, total } from "../../../core/numbers.ts";
import { shareGains } from "../../../core/shares/shares.ts";
import { givenCase } from "../../workflows/cases.ts";
import { planCase } from "../site/devices/worked.ts";

const line = (from, to, maxKw = 100) => ({ from, to, maxKw });
const owner = (id, standAloneCost, groupCost, contribution = 1) => ({ id, standAloneCost, groupCost, contribution });
const payments = (shares) => shares.map(({ payment }) => payment);
const money = (min, max) => fc.integer({ min: min * 100, max: max * 100 }).map((cents) => cents / 100);

/** Owners on a random tree, who together gain `gain` however it falls among them. */
const club = fc.record({
  gain: money(0, 1000),
  owners: fc.array(fc.record({ cost: money(-5000, 5000), luck: money(-500, 500), parent: fc.nat() }), {
    minLength: 1,
    maxLength: 8,
  }),
});

function clubOf({ gain, owners }, name) {
  const meanLuck = total(owners.map(({ luck }) => luck)) / owners.length;
  return {
    standings: owners.map(({ cost, luck }, index) =>
      owner(`${name}.${index}`, cost, cost - (luck - meanLuck) - gain / owners.length),
    ),
    lines: owners.slice(1).map(({ parent }, index) => line(`${name}.${index + 1}`, `${name}.${parent % (index + 1)}`)),
  };
}

test("owners that lines join pay each other nothing net, and equals gain the same over standing alone", () => {
  const law = (drawn) => {
    const clubs = drawn.map(clubOf);
    const shares = shareGains(
      clubs.flatMap(({ standings }) => standings),
      clubs.flatMap(({ lines }) => lines),
    );
    drawn.forEach(({ gain, owners }, name) => {
      const own = shares.filter(({ id }) => id.startsWith(`${name}.`));
      expect(total(payments(own))).toBeCloseTo(0, 6);
      for (const { standAloneCost, groupCost, payment, settledCost } of own) {
        expect(settledCost).toBeCloseTo(groupCost + payment, 6);
        expect(standAloneCost - settledCost).toBeCloseTo(gain / owners.length, 6);
      }
    });
  };
  fc.assert(fc.property(fc.array(club, { minLength: 1, maxLength: 3 }), law), { seed: 1, numRuns: 300 });
});

test("supplying an owner that cannot stand alone leaves nobody above their stand-alone cost", () => {
  const law = (drawn, loss, dependants) => {
    const { standings, lines } = clubOf({ ...drawn, gain: drawn.gain - loss }, "free");
    const needy = range(dependants).map((index) => owner(`needy${index}`, null, 100));
    const shares = shareGains([...standings, ...needy], [...lines, ...needy.map(({ id }) => line(id, "free.0"))]);
    expect(total(payments(shares))).toBeCloseTo(0, 6);
    for (const { standAloneCost, settledCost } of shares) {
      expect(settledCost).toBeLessThanOrEqual((standAloneCost ?? Infinity) + 1e-6);
    }
  };
  fc.assert(fc.property(club, money(0, 2000), fc.integer({ min: 1, max: 3 }), law), { seed: 2, numRuns: 300 });
});

test("an owner whom the exchange price leaves worse off is paid, and a line of no capacity joins nobody", () => {
  const standings = [owner("a", 100, 60), owner("b", 50, 60), owner("c", 70, 70)];
  expect(payments(shareGains(standings, [line("a", "b"), line("b", "c", 0)]))).toEqual([25, -25, 0]);
});

test("the gain goes by contribution, and one who adds nothing pays what it would alone", () => {
  const standings = [owner("a", 100, 40, 2), owner("b", 50, 50, 1), owner("c", 70, 70, 0)];
  expect(payments(shareGains(standings, [line("a", "b"), line("b", "c")]))).toEqual([20, -20, 0]);
});

test.each(["admm", "central"])(
  "under %s, payments cancel and nobody expects to pay more than under a plan alone",
  (how) => {
    const group = givenCase(4, 2);
    const alone = planCase(group, "none").plan.microgrids.map(({ expectedCost }) => expectedCost);
    const pairs = range(4).flatMap((to) => range(to).map((from) => [`mg${from}`, `mg${to}`]));
    let compensated = 0;
    const law = (joined, maxKw, exchange) => {
      const tieLines = joined.map(([from, to]) => line(from, to, maxKw));
      const { plan } = planCase({ ...group, prices: { ...group.prices, exchange }, tieLines }, how);
      expect(total(payments(plan.settlement))).toBeCloseTo(0, 6);
      plan.settlement.forEach(({ groupCost, settledCost }, index) => {
        expect(groupCost).toBe(plan.microgrids[index].expectedCost);
        expect(settledCost).toBeLessThanOrEqual(alone[index] + 0.01);
        compensated += Number(groupCost > alone[index] + 0.01);
      });
    };
    const drawn = [fc.subarray(pairs, { minLength: 1 }), fc.integer({ min: 1, max: 300 }), money(0, 0.3)];
    fc.assert(fc.property(...drawn, law), { seed: 3, numRuns: 10 });
    expect(compensated).toBeGreaterThan(0);
  },
);
