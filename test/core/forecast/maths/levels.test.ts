import fc from "fast-check";
import { expect, test } from "vitest";
import { LOGITS, logit, meanScore, SHARE, scoreOf, valueAt } from "../../../../core/forecast/maths/levels.ts";
import { mean, range } from "../../../../core/numbers.ts";

const knots = LOGITS.map((score) => 50 + 4 * score + 0.1 * score ** 3);
const open = { least: -Infinity, most: Infinity };

test("a value's score reads that value again, in the tails too", () => {
  const holds = (score: number) => expect(scoreOf(knots, valueAt(knots, score, open), open)).toBeCloseTo(score, 9);
  fc.assert(
    fc.property(fc.double({ min: -8, max: 8, noNaN: true }), (score) => void holds(score)),
    { seed: 1 },
  );
});

test("a slice's mean score is that of a fine sum, and is the score of a value at a bound", () => {
  const summed = mean(range(100_000).map((slice) => logit((0.3 * (slice + 0.5)) / 100_000)));
  expect(meanScore(0, 0.3)).toBeCloseTo(summed, 4);
  expect(
    scoreOf(
      LOGITS.map((score) => 0.1 * (score - logit(0.3))),
      0,
      SHARE,
    ),
  ).toBeCloseTo(summed, 4);
});
