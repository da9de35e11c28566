/**
 * What a large group with owners apart, all with keys, puts through Temporal and through the event loops:
 * node dist/bench/histories.js [--size 400] [--owners 40] [--step-minutes 15] [--full] [--time-limit SECONDS]
 */
import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { auditRun } from "../app/audit.ts";
import { planDay } from "../app/plan.ts";
import { keyFile, newKey, saveKey } from "../infra/keys/key.ts";
import { builtFile } from "../infra/paths.ts";
import { openStore } from "../infra/store/index.ts";
import { connectTemporal } from "../infra/temporal/index.ts";
import { generateGroup } from "./dispatch/groups.ts";
import { payloadsOn } from "./support/history.ts";
import type { Group } from "./support/owners.ts";
import { type Stall, watchStalls } from "./support/stalls.ts";

const MOST = { payloadBytes: 256_000, events: 10_000, stallMs: 1000 };

const { values } = parseArgs({
  options: {
    size: { type: "string", default: "400" },
    owners: { type: "string", default: "40" },
    "step-minutes": { type: "string", default: "15" },
    full: { type: "boolean", default: false },
    "time-limit": { type: "string" },
  },
});
const folder = realpathSync(mkdtempSync(join(tmpdir(), "leeway-histories-")));
const unset = { LEEWAY_STORE: "", LEEWAY_KEY_FILE: "", TEMPORAL_ADDRESS: "", TEMPORAL_PROFILE: "" };
Object.assign(process.env, { LEEWAY_HOME: folder, ...unset });
const key = newKey();
await saveKey(keyFile(), key);
const temporal = await connectTemporal();
const owners = fork(builtFile("bench/support/owners-process.js"));
try {
  owners.send({ whole: group(), owners: Number(values.owners), folder, coordinatorKey: key.publicKey } satisfies Group);
  const [sharedCase] = await once(owners, "message");
  await measure(sharedCase);
} finally {
  owners.disconnect();
  await once(owners, "exit");
  await temporal.close();
  rmSync(folder, { recursive: true });
}

/**
 * What a round sends depends on neither the devices nor the lines. So unless the full group is asked for, each site is
 * only a load, certain wind and a grid, and they are linked in rows of four.
 */
function group() {
  type Site = { id: string; load: { electric: number[] }; wind: object; grid: object };
  const options = { size: Number(values.size), seed: 1, stepMinutes: Number(values["step-minutes"]) };
  const whole = generateGroup(options) as { microgrids: Site[] };
  const bare = ({ id, load: { electric }, wind, grid }: Site) => ({
    id,
    load: { electric },
    wind: { ...wind, budgetHours: 0 },
    grid,
  });
  const ids = whole.microgrids.map(({ id }) => id);
  const tieLines = ids.flatMap((to, index) => (index % 4 === 0 ? [] : [{ from: ids[index - 1], to, maxKw: 400 }]));
  return values.full ? whole : { ...whole, carbon: {}, microgrids: whole.microgrids.map(bare), tieLines };
}

async function measure(casePath: string): Promise<void> {
  const timeLimitSeconds = values["time-limit"] === undefined ? undefined : Number(values["time-limit"]);
  const stalls = watchStalls();
  const notes: string[] = [];
  const options = { timeLimitSeconds, ownerTimeoutSeconds: 3600, onNote: (line: string) => notes.push(line) };
  const { runId, search, degraded = [], solveSeconds } = await planDay(casePath, { engine: "temporal", ...options });
  const own = stalls();
  owners.send("stop");
  const [theirs]: Stall[] = await once(owners, "message");
  const { payloadBytes, events, batches } = await largestOnServer();
  const { passed } = await auditRun(await openStore(), runId);
  const rows = {
    rounds: `${search.rounds.length} (${search.status}) in ${solveSeconds.toFixed(0)} s`,
    "largest payload": `${(payloadBytes / 1000).toFixed(0)} kB`,
    "longest history": `${events} events`,
    batches,
    "longest stall of the coordinator": describe(own),
    "longest stall of the owners' one process": describe(theirs),
    audit: passed ? "passed" : "failed",
  };
  for (const [name, value] of Object.entries(rows)) console.log(`| ${name} | ${value} |`);
  const faults = [...degraded, ...notes.filter((line) => line.includes("did not take"))];
  const stallMs = Math.max(own.cpuMs ?? own.wallMs, theirs.cpuMs ?? theirs.wallMs);
  const isWithin = payloadBytes <= MOST.payloadBytes && events <= MOST.events && stallMs <= MOST.stallMs;
  if (faults.length > 0) console.error(faults.join("\n"));
  if (!passed || !isWithin || faults.length > 0) process.exitCode = 1;
}

async function largestOnServer() {
  const most = { payloadBytes: 0, events: 0, batches: 0 };
  for await (const { type, events, payloads } of payloadsOn(temporal.client)) {
    most.payloadBytes = Math.max(most.payloadBytes, ...payloads.map(({ length }) => length));
    most.events = Math.max(most.events, events);
    if (type === "deliverLetters") most.batches++;
  }
  return most;
}

function describe({ wallMs, cpuMs }: Stall): string {
  return `${cpuMs === null ? "" : `${cpuMs.toFixed(0)} ms on a core, `}${wallMs.toFixed(0)} ms by the clock`;
}
