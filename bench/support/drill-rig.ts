import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { addSchedule } from "../../app/schedules.ts";
import { range } from "../../core/numbers.ts";
import { builtFile } from "../../infra/paths.ts";
import { openStore } from "../../infra/store/index.ts";
import { connectTemporal } from "../../infra/temporal/index.ts";
import { newerLeeway } from "./newer-code.ts";
import { start } from "./process.ts";
import { startS3 } from "./s3.ts";
import { processesOf } from "./servers.ts";

export type Rig = Awaited<ReturnType<typeof startRig>>;

/** A paused schedule, its worker and both servers, all of this process's own making, with the ways to break each. */
export async function startRig(folder: string) {
  for (const name of ["s3", "newer"]) mkdirSync(join(folder, name));
  const s3 = await startS3(join(folder, "s3"));
  const place = { cwd: folder, env: { ...s3.env("drill"), LEEWAY_HOME: folder, LEEWAY_THREADS: "1" } };
  const temporal = await connectTemporal({
    env: { ...process.env, TEMPORAL_ADDRESS: "", TEMPORAL_PROFILE: "", LEEWAY_HOME: folder },
  });
  const store = await openStore(place.env);
  const outDir = join(folder, "plans");
  const timing = { timezone: "UTC", at: "10:00", deadlineMinutes: 60, ownerTimeoutSeconds: 1 };
  const settings = { coordination: "admm", algorithm: "fast" } as const;
  const schedule = { scheduleId: "drill", casePath: writeDrillCase(folder), outDir, seed: 1, settings, ...timing };
  await addSchedule(temporal.client, schedule, store);
  await temporal.client.schedule.getHandle("drill").pause();

  const commands = { own: builtFile("cli/main.js"), newer: newerLeeway(join(folder, "newer")) };
  const leeway = (version: keyof typeof commands, ...args: string[]) =>
    start(process.execPath, [commands[version], ...args], place);
  let worker = leeway("own", "worker");
  return {
    client: temporal.client,
    store,
    s3,
    outDir,
    leeway,
    worker: () => worker,
    killWorker: () => worker.stop("SIGKILL"),
    startWorker(version: keyof typeof commands = "own") {
      worker = leeway(version, "worker");
    },
    /** Its keeper starts it again. */
    killTemporal: () => process.kill(processesOf(folder).servers[0], "SIGKILL"),
    /** Stands in for a full disk, for the worker alone: the system refuses to let any of its files grow. */
    limitFiles: (bytes: number | "unlimited") =>
      execFileSync("prlimit", [`--pid=${worker.child.pid}`, `--fsize=${bytes}:`]),
    stop: () => worker.stop("SIGKILL").then(() => Promise.all([temporal.close(), s3.stop()])),
  };
}

/** Two linked synthetic microgrids. Power is paid for in the last hour, so the battery ends full although it need not. */
function writeDrillCase(folder: string): string {
  const buy = range(24).map((hour) => (hour === 23 ? -0.01 : 0.12));
  const prices = { dayAhead: { buy, sell: -0.02 }, realTime: { buy: 0.24, sell: -0.03 } };
  const battery = { capacityKwh: 40, maxKw: 50, finalKwh: 0, efficiency: 1 };
  const wind = { forecast: 120, lower: 90, upper: 140, budgetHours: 4 };
  const microgrids = [
    { id: "town", load: { electric: 200 }, grid: { maxKw: 500 }, battery },
    { id: "farm", load: { electric: 40 }, grid: { maxKw: 500 }, wind },
  ];
  const path = join(folder, "case.json");
  writeFileSync(path, JSON.stringify({ prices, microgrids, tieLines: [{ from: "town", to: "farm", maxKw: 100 }] }));
  return path;
}
