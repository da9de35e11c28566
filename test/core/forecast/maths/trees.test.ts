import { expect, test } from "vitest";
import { boostTrees, treesEvaluator } from "../../../../core/forecast/maths/trees.ts";
import { mean, range } from "../../../../core/numbers.ts";
import { Random } from "../../../../core/random.ts";

const random = new Random(5);
const draw = (count: number) => range(count).map(() => range(4).map(() => random.between(-1, 1)));
/** The second input matters only where the first is positive; the other two never do. */
const law = ([a, b]: number[]) => 0.3 + (a > 0 ? 0.3 + 0.3 * b : 0);

test("trees learn a step and an interaction through noise and outages", () => {
  const measure = (input: number[]) => (random.next() < 0.05 ? 0 : law(input) + 0.05 * random.normal());
  const examples = draw(3000).map((input) => ({ input, power: measure(input) }));
  const predict = treesEvaluator(JSON.parse(JSON.stringify(boostTrees(examples, 100, random))));
  expect(mean(draw(500).map((input) => Math.abs(predict(input) - law(input))))).toBeLessThan(0.025);
});

test("examples too few to split give one value everywhere", () => {
  const examples = draw(30).map((input) => ({ input, power: law(input) }));
  const values = new Set(draw(50).map(treesEvaluator(boostTrees(examples, 20, random))));
  expect([...values]).toEqual([expect.closeTo(0.45, 0)]);
});
