/**
 * Times bids at quarter hours: a first day, with learning, and the days after it. A case without an auction bids in one
 * at its selling price, and pays 0.05 a kWh on departures.
 *
 *     node dist/bench/bids.js CASE FROM TO
 */
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { parse } from "yaml";
import { total } from "../core/numbers.ts";
import { daysFromTo } from "../core/series/horizon.ts";
import { bidDay } from "../index.ts";
import { folderStore } from "../infra/store/index.ts";

const SPREAD = 0.05;

const [casePath, from, to] = process.argv.slice(2);
const spec = parse(readFileSync(casePath, "utf8"), (key, value) =>
  key === "file" && typeof value === "string" ? resolve(dirname(casePath), value) : value,
);
if (!spec.auction) {
  const { buy, sell } = spec.prices.dayAhead;
  const fee = (buy.add ?? 0) - (sell.add ?? 0);
  const trade = (spread: number) => ({
    buy: { base: "auction", add: fee + spread },
    sell: { base: "auction", add: -spread },
  });
  spec.auction = { price: sell };
  Object.assign(spec.prices, { dayAhead: trade(0), realTime: trade(SPREAD) });
}

const folder = mkdtempSync(join(tmpdir(), "leeway-bench-"));
try {
  const path = join(folder, "case.json");
  writeFileSync(path, JSON.stringify({ ...spec, stepMinutes: 15 }));
  console.log("| day | curves | blocks | wall, s | CPU, s |\n|---|---|---|---|---|");
  for (const day of daysFromTo(from, to)) {
    const [startMs, cpu] = [performance.now(), process.cpuUsage()];
    const { microgrids } = await bidDay(path, { day, engine: "inline", store: folderStore(join(folder, "store")) });
    const { user, system } = process.cpuUsage(cpu);
    const counts = (["curves", "blocks"] as const).map((part) => total(microgrids.map((site) => site[part].length)));
    const seconds = [(performance.now() - startMs) / 1e3, (user + system) / 1e6].map((value) => value.toFixed(1));
    console.log(`| ${day}${day === from ? ", with learning" : ""} | ${[...counts, ...seconds].join(" | ")} |`);
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
