import type { Dirent } from "node:fs";
import { lstat, readdir, rmdir, unlink } from "node:fs/promises";
import { join } from "node:path";

const DAY = /^\d{4}-\d\d-\d\d$/;
/** What publishing makes below a day's folder. */
const FOLDER = /^(\d+|replans|bids|\d{8}T\d{4}Z)$/;
const FILE = /^((plan|bids|nordpool)\.json|(schedule|bids|blocks)\.csv|report\.html|latest)$/;

export interface Expiry {
  /** Earlier days may go, if they were written before `cutoffMs`. */
  firstDay: string;
  cutoffMs: number;
  dryRun?: boolean;
}

/** Removes old days from a folder of published plans, but not the last, nor any other file. Gives each file's size. */
export async function removeOldPlans(outDir: string, { firstDay, cutoffMs, dryRun }: Expiry): Promise<number[]> {
  const sizes: number[] = [];
  async function clear(folder: string): Promise<void> {
    for (const entry of await entriesOf(folder)) {
      const path = join(folder, entry.name);
      if (entry.isDirectory() && FOLDER.test(entry.name)) await clear(path);
      const found = !entry.isDirectory() && FILE.test(entry.name) && (await lstat(path).catch(() => undefined));
      if (!found || found.mtimeMs >= cutoffMs) continue;
      if (!dryRun) await unlink(path);
      sizes.push(found.size);
    }
    // Only an empty folder goes.
    if (!dryRun) await rmdir(folder).catch(() => {});
  }
  const days = (await entriesOf(outDir)).filter((entry) => entry.isDirectory() && DAY.test(entry.name));
  for (const day of days
    .map(({ name }) => name)
    .sort()
    .slice(0, -1))
    if (day < firstDay) await clear(join(outDir, day));
  return sizes;
}

/** Another machine's folder is not here. */
function entriesOf(folder: string): Promise<Dirent[]> {
  return readdir(folder, { withFileTypes: true }).catch(() => []);
}
