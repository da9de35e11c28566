import fc from "fast-check";
import { expect, test } from "vitest";
import { advise } from "../../../core/advice/index.ts";
import { InfeasibleError } from "../../../core/errors.ts";
import { range, total } from "../../../core/numbers.ts";
import { roughlyPlanned, solver } from "../control/planned.ts";
import { randomSites } from "../decide/random-sites.ts";
import { advised, retail } from "./advised.ts";
import { expectAgreement } from "./agreement.ts";

const SITES = 25;

/** None where the site has no plan. */
function plansOf(seed) {
  try {
    return [advise(solver, roughlyPlanned(randomSites(seed, { size: seed % 5 === 4 ? 2 : 1, steps: 6 })))];
  } catch (error) {
    if (error instanceof InfeasibleError) return [];
    throw error;
  }
}

test("on random sites, every action in words agrees with the schedule", () => {
  const met = range(SITES).flatMap(plansOf).flatMap(expectAgreement);
  expect(met).toEqual(
    expect.arrayContaining(["turn", "run", "off", "dump", "give", "trade", "line", "limit", "curtail"]),
  );
});

test("what an engine is said to gain and lose is its output at each step's own price", () => {
  const engine = { id: "engine", kind: "gasTurbine", minKw: 100, maxKw: 200, efficiency: 0.4, startCost: 20 };
  let losses = 0;
  const property = fc.property(fc.array(fc.integer({ min: 2, max: 30 }), { minLength: 6, maxLength: 6 }), (cents) => {
    const buy = cents.map((cent) => cent / 100);
    const { actions, microgrids } = advised(retail(buy, { load: { electric: 300 }, devices: [engine] }));
    for (const { step, endStep, reason } of actions.filter(({ text }) => /^(Start|Run)/.test(text))) {
      const margins = microgrids[0].schedule.engineKw.map((kw, at) => kw * (buy[at] - 0.125)).slice(step, endStep);
      const [gained, lost] = [1, -1].map((sign) => total(margins.map((margin) => Math.max(0, sign * margin))));
      const [gains, loses] = ["gains", "loses"].map((verb) => Number(reason.match(`it ${verb} ([\\d.]+)`)?.[1] ?? 0));
      expect(Math.abs(gains - gained) + Math.abs(loses - lost)).toBeLessThan(0.6);
      losses += Number(lost > 0);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
  expect(losses).toBeGreaterThan(3);
});
