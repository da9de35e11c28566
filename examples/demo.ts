/** `npm run demo`: Leeway beside a simulated factory, on a fast clock. It keeps nothing and calls no outside service. */
import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import { mkdtemp, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Connections } from "../app/live/index.ts";
import { addSchedule } from "../app/schedules.ts";
import { Api } from "../bench/support/api.ts";
import { energyChartsAnswer, startLocalServer } from "../bench/support/feed-server.ts";
import { SimulatedPlant, worksCase } from "../bench/support/plant.ts";
import type { Setpoints } from "../core/live/setpoints.ts";
import { DAY_MS, formatInstant, HOUR_MS, MINUTE_MS } from "../core/series/zone.ts";
import { freePort, LOOPBACK } from "../infra/ports.ts";
import { messageOf } from "../infra/system-error.ts";
import { prepareServer } from "../server/index.ts";
import { workUntilStopped } from "../workers/service.ts";
import { TASK_QUEUE } from "../workflows/names.ts";

const ID = "demo";
const ROUTE = `/v1/schedules/${ID}`;
const TICK_MINUTES = 5;
/** So an hour lasts twelve seconds. */
const TICK_MS = 1000;
/** The night is lived at once, so that the page has something to show. */
const OPENING_HOUR = 6;
const AUCTION_HOUR = 13;

for (const name of Object.keys(process.env))
  if (/^(TEMPORAL|LEEWAY_(STORE|ALERT|MQTT|READ))/.test(name)) delete process.env[name];
const folder = await mkdtemp(join(tmpdir(), "leeway-demo-"));
const token = randomBytes(16).toString("hex");
Object.assign(process.env, { LEEWAY_HOME: folder, LEEWAY_TOKEN: token, LEEWAY_LOG_LEVEL: "warn" });
process.on("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));

const firstMs = Date.now() - (Date.now() % DAY_MS);
let nowMs = firstMs;
const midnightMs = () => nowMs - (nowMs % DAY_MS);
const feed = await startLocalServer((asked) =>
  energyChartsAnswer(asked, midnightMs() + (nowMs % DAY_MS < AUCTION_HOUR * HOUR_MS ? 1 : 2) * DAY_MS),
);
const casePath = join(folder, "case.json");
await writeFile(casePath, JSON.stringify(worksCase(feed.url), null, 2));

const http = `${LOOPBACK}:${await freePort(8080)}`;
const startServer = await prepareServer({ http, rateLimit: 3000, staleAfter: 30, now: () => nowMs });
const stop = new AbortController();
await workUntilStopped({
  taskQueue: TASK_QUEUE,
  ports: { port: 0 },
  async beside(connections) {
    await addPausedSchedule(connections);
    const server = await startServer(connections);
    liveOn(new Api(`http://${http}`, token)).catch((error) => {
      if (stop.signal.aborted) return;
      console.error(`The simulated plant has stopped: ${messageOf(error)}`);
      process.exitCode = 1;
      process.kill(process.pid, "SIGTERM");
    });
    return {
      lines: ["Planning the first day…"],
      async close() {
        stop.abort();
        await Promise.all([server.close(), feed.close()]);
      },
    };
  },
});

/** Temporal's clock is the real one, so the plant asks for each run itself. */
async function addPausedSchedule({ client, store }: Connections): Promise<void> {
  const settings = { coordination: "admm", algorithm: "fast" } as const;
  const timing = { timezone: "UTC", at: `${AUCTION_HOUR}:00`, deadlineMinutes: 5, ownerTimeoutSeconds: 120 };
  const schedule = { scheduleId: ID, casePath, outDir: join(folder, "plans"), seed: 1, settings, fallback: true };
  await addSchedule(client(), { ...schedule, ...timing }, store);
  await client().schedule.getHandle(ID).pause();
}

async function liveOn(api: Api): Promise<void> {
  const plan = (ms: number) => api.run(`${ROUTE}/runs`, { day: formatInstant(ms).slice(0, 10) });
  const first = await plan(nowMs);
  if (first.status === "failed") throw new Error(first.cause ?? "");
  const plant = new SimulatedPlant();
  const openingMs = firstMs + OPENING_HOUR * HOUR_MS;
  for (; !stop.signal.aborted; nowMs += TICK_MINUTES * MINUTE_MS) {
    const response = await api.send(`${ROUTE}/setpoints`);
    const setpoints = (await response.json()) as Setpoints;
    await api.ask(`${ROUTE}/measurements`, plant.live(nowMs, TICK_MINUTES, response.ok ? setpoints : undefined));
    if (nowMs === openingMs) console.log(`\nOpen ${api.url}/#token=${token}\nAn hour there lasts twelve seconds.`);
    if (nowMs < openingMs) continue;
    // The clock waits for a run, as a real hour would hardly notice one.
    if (nowMs % HOUR_MS === 0) await api.run(`${ROUTE}/replans`, {});
    if (nowMs % DAY_MS === AUCTION_HOUR * HOUR_MS) await plan(nowMs + DAY_MS);
    await sleep(TICK_MS);
  }
}
