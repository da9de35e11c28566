import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Api } from "../../bench/support/api.ts";
import { addDays, dayAt, Zone } from "../../core/series/index.ts";
import { leeway, startLeeway, startTemporal, tempFolder } from "../support/index.ts";
import { writeCase } from "../workflows/cases.ts";

export const TOKENS = { LEEWAY_TOKEN: "operator-token", LEEWAY_READ_TOKEN: "reader-token" };

/** A zone in which neither the hour nor the day ends during a test. */
export const timezone = ["UTC", "Asia/Tokyo", "Asia/Kolkata", "Pacific/Marquesas"].find((name) => {
  const wall = new Date(new Zone(name).wall(Date.now()));
  return wall.getUTCMinutes() < 45 && wall.getUTCHours() >= 2 && wall.getUTCHours() < 21;
});
export const today = dayAt(Date.now(), timezone);
export const tomorrow = addDays(today, 1);
const wallMs = new Zone(timezone).wall(Date.now());
/** When the present hourly step began. */
export const stepMs = new Zone(timezone).instant(wallMs - (wallMs % 3_600_000));
export const instant = (ms) => new Date(ms).toISOString().replace(".000", "");

/** A folder with a real Temporal server, in which schedules are added and the built server is started. */
export async function newSite(settings = {}) {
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
