import { agree, startAgreement } from "../../core/coordination/admm.ts";
import { linksOf, shortestFlows } from "../../core/coordination/network.ts";
import { filled, range } from "../../core/numbers.ts";
import { Random } from "../../core/random.ts";
import { shareGains } from "../../core/shares/shares.ts";
import { ringOf } from "./groups.ts";
import { heading, row } from "./table.ts";

const STEPS = 24;
const ROUNDS = 10;

export function coordinator(): void {
  heading("The coordinator's own work, in ms of CPU", ["microgrids", "a round", "shortest flows of a day", "shares"]);
  // The first call only warms the code.
  coordinatorMs(400);
  for (const size of [40, 400, 2000, 10_000]) {
    row([size, ...Object.values(coordinatorMs(size)).map((ms) => ms.toFixed(0))]);
  }
}

/** Milliseconds of CPU for the coordinator's own sums on a ring, with made-up proposals in place of solves. */
function coordinatorMs(size: number): { round: number; shortest: number; shares: number } {
  const random = new Random(1);
  const ids = range(size).map((index) => `mg${index + 1}`);
  const lines = ringOf(size);
  const links = linksOf(ids, lines);
  // Neighbours lean the same way, so that lines fill up and power travels far.
  const wishes = range(size).map((owner) =>
    range(STEPS).map((step) => random.between(-600, 600) + 10 * step * Math.sin(owner / (1 + step))),
  );
  const price = filled(STEPS, 0);
  const opening = wishes.map((importKw) => ({ importKw, price }));
  let agreement = startAgreement(links, opening, 0.1);
  const rounds = range(ROUNDS).map(() => {
    const proposals = wishes.map((wish, owner) => ({
      importKw: wish.map((kw, step) => (kw + agreement.steps[step].importKw[owner]) / 2),
      price,
    }));
    return cpuMs(() => {
      agreement = agree(agreement, links, proposals, "whole").agreement;
    });
  });
  const standings = ids.map((id) => ({
    id,
    standAloneCost: random.between(500, 600),
    groupCost: 500,
    contribution: 1,
  }));
  return {
    round: rounds.sort((a, b) => a - b)[ROUNDS / 2],
    shortest: cpuMs(() => agreement.steps.map(({ flowsKw }) => shortestFlows(size, links, flowsKw))),
    shares: cpuMs(() => shareGains(standings, lines)),
  };
}

function cpuMs(work: () => unknown): number {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}
