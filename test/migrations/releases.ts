import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { ROOT, tempFolder } from "../support/index.ts";

const FOLDER = join(ROOT, "test/fixtures/releases");

/** The day that every release was recorded on. */
export const DAY = "2025-03-12";

export const RELEASES = readdirSync(FOLDER);

export const recorded = (release, ...path) => join(FOLDER, release, ...path);

export const readZipped = (path) => JSON.parse(String(gunzipSync(readFileSync(path))));

/** A copy of a release's `files` and `store`, which a test may change. */
export function copyOf(release) {
  const folder = tempFolder();
  cpSync(recorded(release), folder, { recursive: true });
  return { files: join(folder, "files"), store: join(folder, "store") };
}

/** What a battery of efficiency 0.9 held before a plan's first step. */
export function startKwh({ microgrids: [{ schedule }] }) {
  const [kw, kwh] = [schedule.batteryKw[0], schedule.batteryKwh[0]];
  return kwh + (kw > 0 ? kw / 0.9 : kw * 0.9);
}
