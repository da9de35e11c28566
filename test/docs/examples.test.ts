/** Runs the commands on the manual's pages. The README and the tutorial have tests of their own. */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { syntheticFiles } from "../../core/synthetic/index.ts";
import { syntheticMarket } from "../core/forecast/prices/market.ts";
import { tempFolder } from "../support/index.ts";
import { PRICES, readJson } from "../workflows/cases.ts";
import { codeBlocks, leewayCalls, PAGES, page } from "./markdown.ts";
import { typeIn } from "./reader.ts";

/**
 * These never end, wait for another process, or need files that are not here. Tests under test/cli and test/workflows run
 * commands of each kind.
 */
const NEEDS_MORE =
  /^(serve|worker|cancel|read|bill|size|statement)\b|--no-worker|--tariff|(farm|group)\.yaml|(DATA|bench)\//;

const callsOn = (path) =>
  codeBlocks(page(path), "sh")
    .flatMap(leewayCalls)
    .filter((args) => !NEEDS_MORE.test(args.join(" ")));

/** A site with the names and the days that the pages use. */
function site() {
  const cwd = tempFolder();
  mkdirSync(join(cwd, "site"));
  const works = { id: "works", occupants: "homes", peakElectricKw: 300, peakHeatKw: 100, windKw: 200 };
  const period = { firstDay: "2025-12-01", lastDay: "2026-03-10", timezone: "UTC" };
  for (const [name, text] of syntheticFiles([works], period, 1)) writeFileSync(join(cwd, "site", name), text);
  const history = { file: "works-wind.csv", column: "Power [kW]", weatherColumns: ["Wind speed [m/s]"] };
  const microgrid = {
    id: "works",
    load: { electric: { file: "works.csv", column: "Electricity [kW]" } },
    wind: { capacityKw: 200, history, trainingSteps: 20, samples: 100, weatherTypes: 1 },
    grid: { maxKw: 800 },
    battery: { capacityKwh: 100, maxKw: 50, efficiency: 1 },
    devices: [{ id: "chp1", kind: "gasTurbine", maxKw: 50, efficiency: 0.4, heatRecovery: 0 }],
  };
  writeFileSync(join(cwd, "site/case.yaml"), JSON.stringify({ prices: PRICES, microgrids: [microgrid] }));
  writeFileSync(join(cwd, "state.json"), codeBlocks(page("docs/plan.md"), "json")[0]);
  writeTrader(join(cwd, "trader"));
  return cwd;
}

/** A site that bids, with the auction and the prices that its page shows. */
function writeTrader(folder) {
  mkdirSync(folder);
  const rows = syntheticMarket(30, 1).flatMap(({ values }, day) =>
    values.map((price, hour) => [new Date(Date.UTC(2026, 1, 2 + day, hour)).toISOString(), price]),
  );
  writeFileSync(join(folder, "spot.csv"), ["time,Price", ...rows].join("\n"));
  const rest = "timezone: UTC\nmicrogrids: [{id: works, load: {electric: 300}, grid: {maxKw: 800}}]";
  writeFileSync(join(folder, "case.yaml"), `${codeBlocks(page("docs/bid.md"), "yaml")[0]}\n${rest}`);
}

const pages = PAGES.filter((path) => !/README|tutorial/.test(path) && callsOn(path).length > 0);

test.each(pages)(
  "the commands on %s run as they are written",
  async (path) => {
    const [cwd, calls] = [site(), callsOn(path)];
    const needsPlan = calls.flat().some((word) => word === "RUN_ID" || word === "out/plan.json");
    if (needsPlan) await typeIn(["run", "site/case.yaml", "--day", "2026-03-02", "--out", "out"], cwd);
    const filledIn = (word) => (word === "RUN_ID" ? readJson(cwd, "out/plan.json").runId : word);
    let printed = "";
    for (const args of calls) printed += await typeIn(args.map(filledIn), cwd);
    expect(printed).not.toBe("");
  },
  400_000,
);
