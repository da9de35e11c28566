import { readFileSync } from "node:fs";
import { type CaseDay, isRemote } from "../core/case/index.ts";
import type { Problem } from "../core/site/problem.ts";
import { builtFile } from "../infra/paths.ts";

/** Part of the key of every stored solve, since another release may plan the same day differently. */
export const RELEASE: string = JSON.parse(readFileSync(builtFile("../package.json"), "utf8")).version;

/** The problem of a case that holds all its microgrids. Those whose wind is learnt have none yet. */
export function problemOfDay({ name, market, tieLines, microgrids }: CaseDay): Problem {
  return {
    name,
    market,
    tieLines,
    microgrids: microgrids.flatMap((entry) => (isRemote(entry) ? [] : entry.microgrid)),
  };
}
