import { expect, test } from "vitest";
import { measurementEvent, runEvents } from "../../../core/live/events.ts";

const DAY = "2026-03-02";
const DUE = { day: DAY, deadlineMs: 10 * 60_000 };

const ended = (minute, status, more = {}) => {
  const endedAt = new Date(minute * 60_000).toISOString();
  return { runId: `r${minute}`, kind: "plan", day: DAY, status, cause: "Why.", startedAt: endedAt, endedAt, ...more };
};
const told = (runs, due, minute = 60) =>
  runEvents("works", runs, due, minute * 60_000).map(({ event, runId }) => `${event} ${runId}`);

test("a spell of trouble is told once, and so is its end", () => {
  const replans = [2, 3].map((minute) => ended(minute, "degraded", { kind: "replan" }));
  const runs = [ended(1, "degraded"), ...replans, ended(4, "degraded"), ended(5, "completed"), ended(6, "completed")];
  expect(told(runs)).toEqual(["degraded r1", "recovered r5"]);
  expect(told([...runs, ended(7, "failed"), ended(8, "failed", { day: "2026-03-03" })]).slice(2)).toEqual([
    "failed r7",
    "failed r8",
  ]);
});

test("a good replan does not stand for a day-ahead plan that failed", () => {
  expect(told([ended(1, "failed"), ended(2, "completed", { kind: "replan" })])).toEqual(["failed r1"]);
});

test("a plan is late once a minute has passed its deadline with no run ended", () => {
  expect(told([], DUE, 10.5)).toEqual([]);
  expect(told([], DUE)).toEqual(["late null"]);
  expect(told([ended(10.5, "degraded")], DUE)).toEqual(["degraded r10.5"]);
  expect(told([ended(20, "completed")], DUE)).toEqual(["late r20", "recovered r20"]);
});

test("an alert is one sentence, in which no name mentions a channel or makes a link", () => {
  const cause = 'case.yaml:3  "<!channel> @everyone [a](b) <https://c|d>" is wrong.\nMend it.';
  const [{ text }] = runEvents("works", [ended(1, "failed", { cause })], undefined, 0);
  expect(text).not.toMatch(/<!|@e|\]\(|<h|\n/);
  expect(text.replaceAll("\u200b", "")).toBe(
    `works: the plan for ${DAY} failed: case.yaml:3 "<!channel> @everyone [a](b) <https://c|d>" is wrong; Mend it.`,
  );
});

test("silence is told only after measurements have come, and its end once they come again", () => {
  const eventOf = (seen) =>
    measurementEvent({ schedule: "works", day: DAY }, { staleAfterMs: 10, nowMs: 100, ...seen })?.event;
  const seen = [{}, { lastArrivalMs: 95 }, { lastArrivalMs: 5 }, { lastArrivalMs: 5, staleSinceMs: 5 }];
  expect(seen.map(eventOf)).toEqual([undefined, undefined, "measurementsStale", undefined]);
  expect(eventOf({ lastArrivalMs: 95, staleSinceMs: 5 })).toBe("recovered");
});
