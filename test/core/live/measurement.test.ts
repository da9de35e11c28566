import { expect, test } from "vitest";
import { measurementSchema } from "../../../core/live/measurement.ts";

const ms = (time) => Date.parse(`2026-03-${time}Z`);

test.each(["2026-03-02T11:00", "2026-02-30T11:00Z", "2026-03-02", "11:00Z"])("%s is no instant", (time) => {
  expect(measurementSchema.safeParse({ time, microgrids: {} }).error.issues[0].path).toEqual(["time"]);
});

test.each(["2026-03-02 11:00:00Z", "2026-03-02T12:00+0100", "2026-03-02 05:30:00.000000-05:30"])(
  "%s is one",
  (time) => {
    expect(Date.parse(measurementSchema.parse({ time, microgrids: {} }).time)).toBe(ms("02T11:00"));
  },
);
