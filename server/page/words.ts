import { formatWall, MINUTE_MS, Zone } from "../../core/series/zone.ts";

/** 2026-03-02 11:00, on the site's clock. */
export function dated(time: string | number, timezone: string): string {
  return formatWall(new Zone(timezone).wall(new Date(time).getTime()));
}

export function clock(time: string | number, timezone: string): string {
  return dated(time, timezone).slice(11);
}

export function age(ms: number): string {
  const minutes = Math.floor(ms / MINUTE_MS);
  if (minutes < 1) return "just now";
  if (minutes < 120) return `${minutes} min ago`;
  return minutes < 48 * 60 ? `${Math.floor(minutes / 60)} h ago` : `${Math.floor(minutes / 1440)} days ago`;
}

/** Relative, so that the page works under any path of a proxy. */
export function pathOf({ scheduleId }: { scheduleId: string }, rest: string): string {
  return `v1/schedules/${encodeURIComponent(scheduleId)}/${rest}`;
}
