import { range } from "../numbers.ts";
import type { TieLine } from "../site/problem.ts";

/** Sites that lines join, and those lines, each by its place in its list. */
export interface Area {
  sites: number[];
  lines: { line: number; from: number; to: number }[];
}

/** Splits a group along the lines that do not join. An area's lines name their ends by their places within it. */
export function areasOf(
  ids: readonly string[],
  lines: readonly TieLine[],
  joins: (line: TieLine, index: number) => boolean,
  mostSites = Infinity,
): Area[] {
  const places = new Map(ids.map((id, site) => [id, site]));
  const areaOf = range(ids.length).map((site) => [site]);
  const inner = lines.flatMap((line, index) => {
    const [from, to] = [places.get(line.from), places.get(line.to)];
    if (from === undefined || to === undefined || line.maxKw === 0 || !joins(line, index)) return [];
    if (areaOf[from] !== areaOf[to] && areaOf[from].length + areaOf[to].length <= mostSites) {
      const joined = [...areaOf[from], ...areaOf[to]].sort((one, other) => one - other);
      for (const site of joined) areaOf[site] = joined;
    }
    return areaOf[from] === areaOf[to] ? [{ line: index, from, to }] : [];
  });
  return [...new Set(areaOf)].map((sites) => ({
    sites,
    lines: inner
      .filter(({ from }) => areaOf[from] === sites)
      .map(({ line, from, to }) => ({ line, from: sites.indexOf(from), to: sites.indexOf(to) })),
  }));
}
