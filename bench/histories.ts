/** What a large group puts through Temporal: node dist/bench/histories.js [--size 40] [--step-minutes 60] */
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { planDay } from "../app/plan.ts";
import { total } from "../core/numbers.ts";
import { openStore } from "../infra/store/index.ts";
import { connectTemporal } from "../infra/temporal/index.ts";
import { generateGroup } from "./dispatch/groups.ts";
import { storedHistories } from "./support/history.ts";
import { type InlineCase, withOwnersApart } from "./support/owners.ts";

const MOST = { payloadBytes: 256_000, events: 10_000 };

const { values } = parseArgs({
  options: { size: { type: "string", default: "40" }, "step-minutes": { type: "string", default: "60" } },
});
const folder = realpathSync(mkdtempSync(join(tmpdir(), "leeway-histories-")));
Object.assign(process.env, { LEEWAY_HOME: folder, LEEWAY_STORE: "", TEMPORAL_ADDRESS: "", TEMPORAL_PROFILE: "" });
const size = Number(values.size);
const whole = generateGroup({ size, seed: 1, stepMinutes: Number(values["step-minutes"]) }) as InlineCase;
const temporal = await connectTemporal();
try {
  console.log("| owners | rounds | objective | largest payload (kB) | longest history | histories | events in all |");
  console.log("|---|---|---|---|---|---|---|");
  writeFileSync(join(folder, "whole.json"), JSON.stringify(whole));
  await measure("together", join(folder, "whole.json"));
  await withOwnersApart(temporal, { whole, owners: size, folder }, (sharedCase) => measure("apart", sharedCase));
} finally {
  await temporal.close();
  rmSync(folder, { recursive: true });
}

async function measure(owners: string, casePath: string): Promise<void> {
  const { runId, search, objective, degraded } = await planDay(casePath, { engine: "temporal" });
  if (degraded) throw new Error(degraded.join("\n"));
  const { histories, payloads } = await storedHistories(await openStore(), runId);
  const payloadBytes = payloads.reduce((most, payload) => Math.max(most, Buffer.byteLength(payload)), 0);
  const events = histories.map(({ length }) => length);
  const sizes = [(payloadBytes / 1000).toFixed(1), Math.max(...events), events.length, total(events)];
  console.log(`| ${[owners, search.rounds.length, objective.toFixed(2), ...sizes].join(" | ")} |`);
  if (payloadBytes > MOST.payloadBytes || Math.max(...events) > MOST.events) process.exitCode = 1;
}
