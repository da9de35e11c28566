import { expect, test } from "vitest";
import { rankByMrmr } from "../../../../core/forecast/history/mrmr.ts";
import { Random } from "../../../../core/random.ts";

const random = new Random(2);
const draw = () => new Float64Array(6000).map(() => random.normal());
const [strong, weak, noise, other] = [draw(), draw(), draw(), draw()];

test("planted features are chosen first, a weak one before a near copy of a strong one, and noise never", () => {
  const power = strong.map((value, hour) => 2 * value + Math.abs(weak[hour]) + 0.3 * other[hour]);
  const copy = strong.map((value) => value + 0.3 * random.normal());
  const { selected, relevance } = rankByMrmr([[noise], [copy], [weak], [strong]], power);
  expect(selected.slice(0, 2)).toEqual([3, 2]);
  expect(selected).not.toContain(0);
  expect(rankByMrmr([[copy], [strong]], power).selected).toEqual([1]);
  expect(relevance[1]).toBeGreaterThan(relevance[2]);
});

test("relevance is the mutual information: ln 8 for eight bins that agree, near the normal law's otherwise", () => {
  const correlated = strong.map((value, hour) => 0.6 * value + 0.8 * other[hour]);
  const { relevance } = rankByMrmr([[strong], [correlated], [noise]], strong);
  expect(relevance[0]).toBeCloseTo(Math.log(8), 1);
  expect(relevance[1]).toBeCloseTo(-Math.log(1 - 0.6 ** 2) / 2, 1);
  expect(relevance[2]).toBe(0);
});

test("a direction counts round the whole circle", () => {
  const angle = noise.map(() => random.between(0, 2 * Math.PI));
  const power = angle.map((value, hour) => Math.cos(value) + 0.3 * other[hour]);
  expect(rankByMrmr([[weak], [angle.map(Math.sin), angle.map(Math.cos)]], power).selected).toEqual([1]);
});

test("one feature is kept even when none tells anything", () => {
  expect(rankByMrmr([[noise], [weak]], strong).selected).toHaveLength(1);
});
