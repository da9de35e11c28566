import { mean, range } from "../../numbers.ts";
import { placeOfLeast } from "./statistics.ts";

export type Point = number[];

export interface CureSettings {
  representatives: number;
  /** The share of its way to the centroid by which each representative moves. */
  shrink: number;
}

interface Cluster {
  members: Point[];
  representatives: Point[];
  /** Eq. 7, to each cluster that was there when this one was made. */
  distances: Map<Cluster, number>;
  nearest?: Cluster;
}

/**
 * CURE (Guha, Rastogi and Shim). Item k − 1 of the result holds the representatives of each of k clusters, for k up
 * to `mostClusters`. Outliers go in two phases: clusters that are still single when a third of the first number is
 * left, and clusters that are still small near the end.
 */
export function cure(points: readonly Point[], mostClusters: number, settings: CureSettings): Point[][][] {
  const clusters: Cluster[] = [];
  for (const point of points) add(clusters, [point], [point]);
  const mergeDownTo = (count: number) => {
    while (clusters.length > count) mergeClosest(clusters, settings);
  };
  const dropSmallerThan = (size: number) => {
    const largest = new Set(clusters.toSorted((a, b) => b.members.length - a.members.length).slice(0, mostClusters));
    remove(clusters, (cluster) => cluster.members.length < size && !largest.has(cluster));
  };

  mergeDownTo(Math.max(Math.ceil(points.length / 3), mostClusters));
  dropSmallerThan(2);
  mergeDownTo(3 * mostClusters);
  dropSmallerThan(mean(clusters.map((cluster) => cluster.members.length)) / 3);
  const levels: Point[][][] = [];
  for (let count = Math.min(mostClusters, clusters.length); count >= 1; count--) {
    mergeDownTo(count);
    levels.unshift(clusters.map((cluster) => cluster.representatives));
  }
  return levels;
}

/** The cluster with the representative that is nearest to the point. */
export function nearestCluster(clusters: readonly Point[][], point: Point): number {
  return placeOfLeast(clusters.map((representatives) => distanceBetween(representatives, [point])));
}

function mergeClosest(clusters: Cluster[], settings: CureSettings): void {
  const gaps = clusters.map(({ distances, nearest }) => (nearest && distances.get(nearest)) ?? Infinity);
  const first = clusters[placeOfLeast(gaps)];
  const pair = clusters.filter((cluster) => cluster === first || cluster === first.nearest);
  remove(clusters, (cluster) => pair.includes(cluster));
  const members = pair.flatMap((cluster) => cluster.members);
  add(clusters, members, representativesOf(members, settings));
}

function add(clusters: Cluster[], members: Point[], representatives: Point[]): void {
  const distances = new Map(clusters.map((other) => [other, distanceBetween(representatives, other.representatives)]));
  clusters.push({ members, representatives, distances, nearest: nearestOf(distances) });
}

function remove(clusters: Cluster[], isGone: (cluster: Cluster) => boolean): void {
  const gone = clusters.filter(isGone);
  for (const cluster of gone) clusters.splice(clusters.indexOf(cluster), 1);
  for (const cluster of clusters) {
    for (const other of gone) cluster.distances.delete(other);
    if (cluster.nearest && gone.includes(cluster.nearest)) cluster.nearest = nearestOf(cluster.distances);
  }
}

function nearestOf(distances: Map<Cluster, number>): Cluster | undefined {
  return [...distances.keys()][placeOfLeast([...distances.values()])];
}

/** Well-scattered members, each the farthest from those before it, drawn in towards the centroid. */
function representativesOf(members: Point[], { representatives, shrink }: CureSettings): Point[] {
  const centroid = range(members[0].length).map((axis) => mean(members.map((point) => point[axis])));
  const scattered: Point[] = [];
  while (scattered.length < Math.min(representatives, members.length)) {
    const from = scattered.length > 0 ? scattered : [centroid];
    scattered.push(members[placeOfLeast(members.map((point) => -distanceBetween(from, [point])))]);
  }
  return scattered.map((point) => point.map((value, axis) => value + shrink * (centroid[axis] - value)));
}

/** The least squared Euclidean distance between two sets of points (Eq. 7). */
function distanceBetween(these: readonly Point[], those: readonly Point[]): number {
  let least = Infinity;
  for (const a of these) {
    for (const b of those) {
      let sum = 0;
      for (let axis = 0; axis < a.length; axis++) sum += (a[axis] - b[axis]) ** 2;
      least = Math.min(least, sum);
    }
  }
  return least;
}
