import { expect, test } from "vitest";
import { problemOf } from "../../../core/case/index.ts";
import * as coordination from "../../../core/coordination/index.ts";
import { warmNegotiator } from "../../../core/coordination/warm.ts";
import { siteOf, sitesOf } from "../../../core/site/problem.ts";
import { planOf, smallCase, solver } from "../decide/cases.ts";

const copied = (value) => JSON.parse(JSON.stringify(value));

test("owners that lose their warm models every round, and keep only JSON, reach as good a plan", () => {
  const group = smallCase(5, { size: 3 });
  const problem = problemOf(group);
  const sites = new Map(problem.microgrids.map((microgrid) => [microgrid.id, siteOf(problem, microgrid)]));
  const memories = {};
  const network = coordination.networkOf(problem.market, [...sites.keys()], problem.tieLines);
  let state = coordination.startCoordination(network, { coordination: "admm", algorithm: "fast" });
  while (state.phase !== "done") {
    const replies = coordination.pendingRequests(state).map((request) => {
      // Warm models are kept by solver, so a copy of it has none.
      const { reply, memory } = coordination.answer(
        { ...solver },
        sites.get(request.owner),
        copied(request),
        memories[request.owner] ?? null,
      );
      memories[request.owner] = copied(memory);
      return copied(reply);
    });
    state = copied(coordination.advance(state, replies, 0));
  }
  const outcome = coordination.outcome(state);
  const cost = [...sites].reduce(
    (sum, [id, site]) => sum + coordination.finishOwner(solver, site, memories[id], outcome).worstCaseCost,
    0,
  );
  expect(outcome.candidate).toBeGreaterThan(0);
  expect(cost / planOf(group).worstCaseCost).toBeCloseTo(1, 2);
});

test("a solver with room for two of four models keeps the first two warm, round after round", () => {
  const sites = sitesOf(problemOf(smallCase(5, { size: 1 }))).flatMap((site) =>
    [1, 2, 3, 4].map(() => structuredClone(site)),
  );
  const { rows, columns } = warmNegotiator({ ...solver }, sites[0], "table").program.model;
  const own = { ...solver };
  const round = () => sites.map((site) => warmNegotiator(own, site, "table", 2 * (rows.length + columns.length)));
  const [first, second] = [round(), round()];
  expect(second.map((negotiator, site) => negotiator === first[site])).toEqual([true, true, false, false]);
});
