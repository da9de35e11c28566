import { expect, test } from "vitest";
import { claimDay } from "../../../activities/schedules/claim.ts";
import { folderStore } from "../../../infra/store/index.ts";
import { tempFolder } from "../../support/index.ts";

const store = folderStore(tempFolder());
const claim = (instant: string, scheduleId = "site") =>
  claimDay(store, { scheduleId, timezone: "Europe/Berlin", scheduledMs: Date.parse(instant) });

test("the delivery day is the one after the scheduled time's local date", async () => {
  expect(await claim("2025-06-30T21:59:00Z")).toBe("2025-07-01");
  expect(await claim("2025-06-30T22:00:00Z")).toBe("2025-07-02");
});

test("a clock time that autumn repeats plans once, and may still be rerun", async () => {
  expect(await claim("2025-10-26T00:30:00Z")).toBe("2025-10-27");
  expect(await claim("2025-10-26T01:30:00Z")).toBeNull();
  expect(await claim("2025-10-26T00:30:00Z")).toBe("2025-10-27");
  expect(await claim("2025-10-26T01:30:00Z", "other")).toBe("2025-10-27");
});
