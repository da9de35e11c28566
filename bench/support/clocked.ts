/** A real server whose plant's clock is set from outside, so that days pass as quickly as their runs. */
import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Client } from "@temporalio/client";
import { hasManifest } from "../../activities/runs/manifest.ts";
import { addSchedule } from "../../app/schedules.ts";
import type { Run } from "../../core/live/events.ts";
import { builtFile } from "../../infra/paths.ts";
import { folderStore, type Store } from "../../infra/store/index.ts";
import { Api } from "./api.ts";
import { type Running, start, until } from "./process.ts";

export const TOKEN = "operator-token";

export class ClockedServer {
  readonly folder: string;
  readonly store: Store;
  api = new Api("");
  running?: Running;
  readonly #env: Record<string, string>;

  /** `env` names a Temporal server, and perhaps a broker. */
  constructor(folder: string, env: Record<string, string>) {
    this.folder = folder;
    this.store = folderStore(join(folder, "store"));
    this.#env = { LEEWAY_HOME: folder, LEEWAY_TOKEN: TOKEN, ...env };
    this.setClock(Date.now());
  }

  setClock(ms: number): void {
    writeFileSync(join(this.folder, "clock.next"), String(ms));
    renameSync(join(this.folder, "clock.next"), join(this.folder, "clock"));
  }

  /** Kills the one that runs, if one does. */
  async start(): Promise<void> {
    await this.stop();
    const args = [builtFile("bench/support/clocked-server.js"), join(this.folder, "clock")];
    this.running = start(process.execPath, args, { cwd: this.folder, env: this.#env });
    this.api = new Api((await this.running.printed(/Page, API (\S+)/))[1], TOKEN);
  }

  async stop(): Promise<void> {
    await this.running?.stop("SIGKILL");
  }

  /** Waits on the store, since asking the server again and again would cost more than the run. */
  async ended(runId: string): Promise<Run> {
    await until(`${runId} has ended`, () => hasManifest(this.store, runId), 300_000);
    return this.api.ended(runId);
  }

  casePath(id: string): string {
    return join(this.folder, `${id}.json`);
  }

  writeCase(id: string, content: object): void {
    writeFileSync(this.casePath(id), JSON.stringify(content));
  }

  /** Temporal's clock is the real one, so the schedule is paused, and each run is asked for. */
  async add(client: Client, id: string, content: { timezone?: string }): Promise<void> {
    this.writeCase(id, content);
    const settings = { coordination: "admm", algorithm: "fast" } as const;
    const timing = { timezone: content.timezone ?? "UTC", at: "13:00", deadlineMinutes: 30, ownerTimeoutSeconds: 120 };
    const paths = { casePath: this.casePath(id), outDir: join(this.folder, id) };
    await addSchedule(client, { scheduleId: id, seed: 1, settings, ...timing, ...paths }, this.store);
    await client.schedule.getHandle(id).pause();
  }
}
