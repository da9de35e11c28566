import { filled } from "../numbers.ts";

/** A line between two owners, given by their places in a list. */
export interface Link {
  from: number;
  to: number;
  maxKw: number;
}

/** A line as one of its ends sees it. `sign` is 1 where a positive flow leaves this end. */
interface Exit {
  line: number;
  sign: number;
  neighbour: number;
}

/** Surpluses and shortages take turns to move in this many waves. After that only surpluses move, which is sure to end. */
const ALTERNATING_WAVES = 24;

/** Power on its way over the lines in one step, from owners with a surplus to owners with a shortage. */
export class Routing {
  readonly flowsKw: number[];
  /** The range in which each line's flow may move. */
  readonly lowerKw: number[];
  readonly upperKw: number[];
  /** What each owner has yet to send; a shortage is negative. */
  readonly surplusKw: number[];
  readonly exits: Exit[][];
  readonly hops: number[];
  private readonly toleranceKw: number;

  constructor(owners: number, links: readonly Link[], flowsKw: readonly number[], toleranceKw: number) {
    this.flowsKw = [...flowsKw];
    this.lowerKw = links.map(({ maxKw }) => -maxKw);
    this.upperKw = links.map(({ maxKw }) => maxKw);
    this.surplusKw = filled(owners, 0);
    this.hops = filled(owners, 0);
    this.exits = this.hops.map(() => []);
    this.toleranceKw = toleranceKw;
    links.forEach(({ from, to }, line) => {
      this.exits[from].push({ line, sign: 1, neighbour: to });
      this.exits[to].push({ line, sign: -1, neighbour: from });
    });
  }

  /** Holds a line at its present flow. */
  hold(line: number): void {
    this.lowerKw[line] = this.flowsKw[line];
    this.upperKw[line] = this.flowsKw[line];
  }

  /**
   * A maximum flow within a group whose lines to others are held, by Goldberg and Tarjan's pushes, in waves. Moving
   * surpluses and shortages in turn gathers both, so that few waves are needed however long the group is.
   * Gives those from whom power could still reach a shortage.
   */
  settle(group: readonly number[]): number[] {
    for (let wave = 0; ; wave++) {
      const way = wave % 2 === 1 && wave < ALTERNATING_WAVES ? -1 : 1;
      const reached = this.nearestFirst(group, way);
      if (!this.push(reached, way)) return way === 1 ? reached : this.nearestFirst(group, 1);
    }
  }

  /** Those from whom a surplus can reach a shortage, by their `hops` from the nearest. `way` −1 swaps the two. */
  nearestFirst(group: readonly number[], way: number): number[] {
    const { hops, surplusKw, toleranceKw } = this;
    const reached: number[] = [];
    for (const owner of group) {
      hops[owner] = way * surplusKw[owner] < -toleranceKw ? 0 : -1;
      if (hops[owner] === 0) reached.push(owner);
    }
    for (const owner of reached) {
      for (const { line, sign, neighbour } of this.exits[owner]) {
        if (hops[neighbour] >= 0 || this.roomKw(line, -sign * way) <= toleranceKw) continue;
        hops[neighbour] = hops[owner] + 1;
        reached.push(neighbour);
      }
    }
    return reached;
  }

  /** One wave: from the farthest on, each passes what it can to those that are a hop nearer. Says whether any did. */
  private push(reached: readonly number[], way: number): boolean {
    const { hops, surplusKw, toleranceKw } = this;
    let moved = false;
    for (let place = reached.length - 1; place >= 0 && hops[reached[place]] > 0; place--) {
      const owner = reached[place];
      for (const { line, sign, neighbour } of this.exits[owner]) {
        if (hops[neighbour] !== hops[owner] - 1) continue;
        const kw = Math.min(way * surplusKw[owner], this.roomKw(line, sign * way));
        if (kw <= toleranceKw) continue;
        this.flowsKw[line] += sign * way * kw;
        surplusKw[owner] -= way * kw;
        surplusKw[neighbour] += way * kw;
        moved = true;
      }
    }
    return moved;
  }

  private roomKw(line: number, sign: number): number {
    return sign > 0 ? this.upperKw[line] - this.flowsKw[line] : this.flowsKw[line] - this.lowerKw[line];
  }
}
