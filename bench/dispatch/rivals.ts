/** Leeway's default method against the peers, and against its own slower methods. */
import { readFileSync } from "node:fs";
import { problemOf } from "../../core/case/index.ts";
import { plantOf } from "../../core/site/plant.ts";
import { sitesOf } from "../../core/site/problem.ts";
import type { Bench, Method } from "./bench.ts";
import { ratio } from "./table.ts";

export function one(bench: Bench): Promise<void> {
  return againstPeer(bench, "One microgrid against RSOME", bench.articleCases("one"), bench.rival("rsome"));
}

export function four(bench: Bench): Promise<void> {
  return againstPeer(bench, "Four microgrids against RSOME", bench.articleCases("four"), bench.rival("rsome"));
}

export function sites(bench: Bench): Promise<void> {
  return againstPeer(bench, "Sites against PyPSA", bench.siteCases(), bench.rival("pypsa"));
}

export function textbook(bench: Bench): Promise<void> {
  const title = "The article's algorithm, where the budget is partial and no ramp links the steps";
  return againstMethods(bench, title, bench.articleCases("one").filter(hasOpenBudget), ["textbook"]);
}

export function central(bench: Bench): Promise<void> {
  const title = "Four microgrids as one model, and on Temporal";
  return againstMethods(bench, title, bench.articleCases("four"), ["central", "leeway on Temporal"]);
}

async function againstPeer(bench: Bench, title: string, files: string[], command: string[] | null): Promise<void> {
  bench.table(title);
  const [ratios, excesses]: number[][] = [[], []];
  for (const file of files) {
    const own = await bench.leeway(file);
    if (!command) continue;
    const peer = await bench.peer(file, command);
    ratios.push(peer.seconds / own.seconds);
    if (own.cost !== null && peer.cost !== null) excesses.push((own.cost - peer.cost) / Math.abs(peer.cost));
  }
  ratio("peer ÷ leeway", ratios);
  if (excesses.length === 0) return;
  const [least, most] = [Math.min(...excesses), Math.max(...excesses)].map((share) => (100 * share).toFixed(3));
  console.log(`Leeway's cost less the peer's: from ${least} to ${most} %`);
}

async function againstMethods(bench: Bench, title: string, files: string[], methods: Method[]): Promise<void> {
  bench.table(title);
  const ratios = methods.map((): number[] => []);
  for (const file of files) {
    const { seconds } = await bench.leeway(file);
    for (const [index, method] of methods.entries()) {
      ratios[index].push((await bench.leeway(file, method)).seconds / seconds);
    }
  }
  for (const [index, method] of methods.entries()) ratio(`${method} ÷ leeway`, ratios[index]);
}

/** Whether the worst case is a real choice of steps that no ramp links. */
function hasOpenBudget(file: string): boolean {
  const [site] = sitesOf(problemOf(JSON.parse(readFileSync(file, "utf8"))));
  const { budgetSteps, steps, ramped } = plantOf(site);
  return budgetSteps > 0 && budgetSteps < steps.length && !ramped;
}
