import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Api } from "../../bench/support/api.ts";
import { addDays, dayAt, Zone } from "../../core/series/index.ts";
import { leeway, startLeeway, startTemporal, tempFolder } from "../support/index.ts";
import { writeCase } from "../workflows/cases.ts";

export const TOKENS = { LEEWAY_TOKEN: "operator-token", LEEWAY_READ_TOKEN: "reader-token" };

/**
 * The present, in a zone in which neither the hour nor the day ends within a quarter of an hour. Each test file asks anew,
 * since this module outlives it.
 */
export function present() {
  const nowMs = Date.now();
  const timezone = ["UTC", "Asia/Tokyo", "Asia/Kolkata", "Pacific/Marquesas"].find((name) => {
    const wall = new Date(new Zone(name).wall(nowMs));
    return wall.getUTCMinutes() < 45 && wall.getUTCHours() >= 2 && wall.getUTCHours() < 21;
  });
  const today = dayAt(nowMs, timezone);
  /** When the present hourly step began. */
  const stepMs = nowMs - (new Zone(timezone).wall(nowMs) % 3_600_000);
  return { timezone, today, tomorrow: addDays(today, 1), stepMs };
}
export const instant = (ms) => new Date(ms).toISOString().replace(".000", "");

/** A folder with a real Temporal server, in which schedules are added and the built server is started. */
export async function newSite(timezone, settings = {}) {
  const temporal = await startTemporal();
  const place = { cwd: tempFolder(), env: { ...temporal.env, ...TOKENS, ...settings } };
  return {
    temporal,
    place,
    /** It fires at midnight, and so never by itself during a test. */
    async add(id, content, ...options) {
      const path = writeCase({ ...content, timezone });
      const added = await leeway(
        ["schedule", "add", path, "--id", id, "--out", id, "--at", "00:00", ...options],
        place,
      );
      if (added.status !== 0) throw new Error(added.stderr);
      return path;
    },
    async serve(...options) {
      const running = startLeeway(["serve", "--http", "127.0.0.1:0", ...options], place);
      const [, url] = await running.printed(/Page, API (\S+)/);
      return { running, url, api: new Api(url, TOKENS.LEEWAY_TOKEN) };
    },
    published: (id, day, revision) => JSON.parse(readFileSync(join(place.cwd, id, day, revision, "plan.json"), "utf8")),
  };
}
