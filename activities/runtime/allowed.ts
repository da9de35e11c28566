/**
 * What a worker's operator has allowed. Anyone in a Temporal namespace can send a worker any message, but only its
 * operator can write to its store, so that is where commands and schedules leave their word.
 */

import { realpath } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { InputError } from "../../core/errors.ts";
import { keyPart, recordAt, type Store } from "../../infra/store/index.ts";
import { upgradeSchedule } from "../../migrations/schedule.ts";
import type { RunRequest, ScheduleSettings } from "../../workflows/requests.ts";

const SCHEDULES = "allowed/schedules/";

export interface AllowedPaths {
  /** Throws unless a stage may use this file or folder, which came from its input. */
  check(path: string): Promise<void>;
}

export interface PathSettings {
  /** Files, and folders with all that is in them. */
  allow?: readonly string[];
  /** Called before a path is refused. It may record more schedules. */
  adoptSchedules?: () => Promise<void>;
}

/** The paths of the worker's own settings, and the case and folder of each schedule that its store records. */
export function allowedPaths(store: Store, { allow = [], adoptSchedules }: PathSettings): AllowedPaths {
  async function isAllowed(path: string): Promise<boolean> {
    const target = await withoutLinks(path);
    for (const allowed of allow) if (isInside(target, await withoutLinks(resolve(allowed)))) return true;
    return (await allowedSchedules(store)).some(({ casePath, outDir }) => casePath === path || outDir === path);
  }
  return {
    async check(path) {
      // Past a link, ".." leads somewhere else than it seems to.
      if (typeof path === "string" && path === resolve(path)) {
        if (await isAllowed(path)) return;
        await adoptSchedules?.();
        if (await isAllowed(path)) return;
      }
      throw new InputError(
        `${path}  This worker may not use that path. ` +
          "Add the schedule again with the worker's own store, or start the worker with --allow and a folder that holds it.",
      );
    },
  };
}

/** A schedule as its operator added it. */
export function allowedSchedule(store: Store, scheduleId: string) {
  return scheduleAt(store, SCHEDULES + keyPart(scheduleId));
}

function scheduleAt(store: Store, key: string) {
  const record = recordAt<ScheduleSettings>(store, key, { isDoubled: true });
  return { ...record, read: () => record.read().then((stored) => stored && upgradeSchedule(stored)) };
}

export async function allowedSchedules(store: Store): Promise<ScheduleSettings[]> {
  const read = (await store.list(SCHEDULES)).map((key) => scheduleAt(store, key).read());
  return (await Promise.all(read)).filter((schedule) => schedule !== undefined);
}

/** A run that its operator has started, until it has ended. */
export function allowedRun(store: Store, runId: string) {
  return recordAt<RunRequest>(store, `allowed/runs/${keyPart(runId)}`);
}

/** Leave to plan a schedule's day out of turn. It lapses once the run that it `replaces` is no longer the latest. */
export function allowedRerun(store: Store, scheduleId: string, day: string) {
  return recordAt<{ replaces: string | null }>(store, `schedules/${keyPart(scheduleId)}/reruns/${keyPart(day)}`);
}

function isInside(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** Where a path really leads. Its end need not exist yet. */
async function withoutLinks(path: string): Promise<string> {
  const real = await realpath(path).catch(() => undefined);
  if (real !== undefined || path === dirname(path)) return real ?? path;
  return join(await withoutLinks(dirname(path)), basename(path));
}
