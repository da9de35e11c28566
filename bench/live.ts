/**
 * The server under load: memory over many measurements, then set-points for 50 clients while a plan is solved.
 * node dist/bench/live.js [--measurements 100000] [--seconds 20]. Exits 1 if memory still rises or the p99 is 50 ms.
 */
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { Agent, request } from "node:http";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { mean, range } from "../core/numbers.ts";
import { formatInstant, HOUR_MS } from "../core/series/zone.ts";
import { Api } from "./support/api.ts";
import { energyChartsAnswer, startLocalServer } from "./support/feed-server.ts";
import { SimulatedPlant, worksCase } from "./support/plant.ts";
import { startLeeway } from "./support/process.ts";

const CLIENTS = 50;
/** Each client asks again this long after its answer. */
const PAUSE_MS = 20;
/** The memory of the last fifth is held against that of the third, by which the caches have filled. */
const MOST = { p99Ms: 50, memoryGrowth: 1.1 };
const ROUTE = "/v1/schedules/works";
const TOKEN = "benchmark";

const { values } = parseArgs({
  options: { measurements: { type: "string", default: "100000" }, seconds: { type: "string", default: "20" } },
});
const [measurements, mostSeconds] = [Number(values.measurements), Number(values.seconds)];
const cwd = await mkdtemp(join(tmpdir(), "leeway-bench-"));
const place = { cwd, env: { LEEWAY_TOKEN: TOKEN } };
const feed = await startLocalServer(energyChartsAnswer);
const options = ["--http", "127.0.0.1:0", "--port", "0", "--rate-limit", "100000000"];
const server = startLeeway(["serve", ...options], place);
const agent = new Agent({ keepAlive: true });
try {
  const api = new Api((await server.printed(/Page, API (\S+)/))[1], TOKEN);
  const { intraday: _, ...works } = worksCase(feed.url);
  // Twelve linked sites at quarter hours keep the solver's threads busy.
  const microgrids = range(12).map((index) => ({ ...works.microgrids[0], id: `site${index}` }));
  const tieLines = range(11).map((index) => ({ from: `site${index}`, to: `site${index + 1}`, maxKw: 100 }));
  await addSchedule("works", works);
  await addSchedule("group", { ...works, stepMinutes: 15, microgrids, tieLines });
  const day = formatInstant(Date.now()).slice(0, 10);
  await api.run(`${ROUTE}/runs`, { day });
  console.log(`${cpus().length} × ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}, Node ${process.version}`);
  await memory(api, Date.parse(day));
  await latency(api, day);
} finally {
  agent.destroy();
  await Promise.all([server.stop(), feed.close()]);
  await rm(cwd, { recursive: true, force: true, maxRetries: 5 });
}

async function addSchedule(id: string, content: object): Promise<void> {
  await writeFile(join(cwd, `${id}.json`), JSON.stringify(content));
  const { status, stderr } = await startLeeway(["schedule", "add", `${id}.json`, "--id", id, "--out", id], place).done;
  if (status !== 0) throw new Error(stderr);
}

async function latency(api: Api, day: string): Promise<void> {
  const { runId } = await api.ask<{ runId: string }>("/v1/schedules/group/runs", { day });
  const isSolving = async () => {
    const { status, stages } = await api.ask<{ status: string; stages: { name: string }[] }>(`/v1/runs/${runId}`);
    return status === "running" ? stages.some(({ name }) => name === "startSolve") : undefined;
  };
  while ((await isSolving()) === false) await sleep(100);
  const plant = new SimulatedPlant();
  const times: number[] = [];
  let isOver = false;
  const client = async () => {
    for (await sleep(Math.random() * PAUSE_MS); !isOver; await sleep(PAUSE_MS)) {
      const began = performance.now();
      await send(`${api.url}${ROUTE}/setpoints`);
      times.push(performance.now() - began);
    }
  };
  const clients = Promise.all(range(CLIENTS).map(client));
  const began = performance.now();
  while (performance.now() - began < mostSeconds * 1000 && (await isSolving())) {
    await api.ask(`${ROUTE}/measurements`, plant.live(Date.now(), 1 / 60));
    await sleep(1000);
  }
  isOver = true;
  await clients;
  times.sort((one, other) => one - other);
  const [median, p99] = [0.5, 0.99].map((share) => times[Math.floor(share * times.length)]?.toFixed(1));
  const seconds = ((performance.now() - began) / 1000).toFixed(0);
  console.log(`Set-points during ${seconds} s of solving: ${times.length} answers, median ${median} ms, p99 ${p99} ms`);
  if (!(Number(p99) < MOST.p99Ms)) process.exitCode = 1;
}

/** One measurement a second, up to this morning, with the page open and a controller asking. */
async function memory(api: Api, dayMs: number): Promise<void> {
  const plant = new SimulatedPlant();
  const firstMs = dayMs + 6 * HOUR_MS - measurements * 1000;
  const megabytes: number[] = [];
  for (let sent = 0; sent < measurements; ) {
    const untilCount = sent + measurements / 50;
    const sender = async () => {
      while (sent < untilCount)
        await send(`${api.url}${ROUTE}/measurements`, plant.live(firstMs + sent++ * 1000, 1 / 60));
    };
    await Promise.all(range(CLIENTS).map(sender));
    for (const path of [`${ROUTE}/setpoints`, "/view?schedule=works"]) await send(api.url + path);
    const metrics = await (await api.send("/metrics")).text();
    megabytes.push(Number(/^leeway_resident_memory_bytes (\d+)/m.exec(metrics)?.[1]) / 1e6);
  }
  const fifths = range(5).map((fifth) => mean(megabytes.slice(fifth * 10, fifth * 10 + 10)));
  if (!(fifths[4] <= MOST.memoryGrowth * fifths[2])) process.exitCode = 1;
  console.log(
    `Resident memory over each fifth of ${measurements} measurements: ${fifths.map(Math.round).join(", ")} MB`,
  );
}

/** `fetch` costs more than the server does, and shares its cores. */
function send(url: string, body?: object): Promise<void> {
  const headers = { authorization: `Bearer ${TOKEN}`, "content-type": "application/json" };
  return new Promise((resolve, reject) => {
    request(url, { agent, headers, method: body ? "POST" : "GET" }, (response) => {
      const { statusCode = 500 } = response;
      response.resume().on("end", () => (statusCode < 300 ? resolve() : reject(new Error(`${url}: ${statusCode}`))));
    })
      .on("error", reject)
      .end(JSON.stringify(body));
  });
}
