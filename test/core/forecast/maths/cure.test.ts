import { expect, test } from "vitest";
import { cure, nearestCluster } from "../../../../core/forecast/maths/cure.ts";
import { range } from "../../../../core/numbers.ts";
import { Random } from "../../../../core/random.ts";

const random = new Random(5);
/** Three parallel bars, each much longer than the gaps between them. */
const bars = [0, 4, 8].map((y) => range(120).map(() => [random.between(0, 12), y + 0.15 * random.normal()]));
const outliers = range(8).map((place) => [6 + 30 * Math.cos(place), 4 + 30 * Math.sin(place)]);

function labelsOfBars(points: number[][], representatives: number, shrink: number): number[][] {
  const clusters = cure(points, 3, { representatives, shrink })[2];
  return bars.map((bar) => [...new Set(bar.map((point) => nearestCluster(clusters, point)))]);
}

test("elongated clusters are found whole, though outliers lie all round them", () => {
  const labels = labelsOfBars([...outliers, ...bars.flat()], 10, 0.2);
  expect(labels.toSorted()).toEqual([[0], [1], [2]]);
});

test("centroids in place of scattered representatives cut the same clusters apart", () => {
  expect(labelsOfBars(bars.flat(), 1, 1).flat().length).toBeGreaterThan(3);
});

test("a small far group goes in the second outlier phase", () => {
  const group = range(4).map((place) => [40 + 0.01 * place, 40]);
  expect(labelsOfBars([...group, ...bars.flat()], 10, 0.2).toSorted()).toEqual([[0], [1], [2]]);
});

test("representatives move towards the centroid by the shrink factor", () => {
  const [[representatives]] = cure([[0], [10]], 1, { representatives: 2, shrink: 0.4 });
  expect(representatives.flat().sort()).toEqual([2, 8]);
});

test("identical points do not stop it", () => {
  const levels = cure(new Array(40).fill([1, 1]), 3, { representatives: 4, shrink: 0.5 });
  expect(levels.map((clusters) => clusters.length)).toEqual([1, 2, 3]);
});
