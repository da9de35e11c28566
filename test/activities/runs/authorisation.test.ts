import { afterEach, expect, test, vi } from "vitest";
import { allowReruns, faultOf } from "../../../activities/runs/authorisation.ts";
import { allowedRun, allowedSchedule } from "../../../activities/runtime/allowed.ts";
import { addReplan, dayPlanRecord } from "../../../activities/schedules/in-force.ts";
import { problemOf } from "../../../core/case/index.ts";
import { dispatchInProcess } from "../../../core/coordination/index.ts";
import { loadSolver } from "../../../infra/highs.ts";
import { Artifacts, folderStore } from "../../../infra/store/index.ts";
import { replanRequest } from "../../../workflows/replan-request.ts";
import { scheduledRequest } from "../../../workflows/timetable.ts";
import { tempFolder } from "../../support/folders.ts";
import { PRICES } from "../../workflows/cases.ts";

const DAY = "2025-03-12";
const DUE = "2025-03-11T10:00:00Z";
const settings = { coordination: "none", algorithm: "fast" };
const paths = { casePath: "/site/case.yaml", outDir: "/site/plans" };
const timing = { timezone: "UTC", at: "10:00", deadlineMinutes: 60, ownerTimeoutSeconds: 120 };
const schedule = { scheduleId: "site", ...paths, ...timing, seed: 1, settings };
const microgrids = [{ id: "mg", load: { electric: 10 }, grid: { maxKw: 20 } }];
const solved = dispatchInProcess(await loadSolver(), problemOf({ prices: PRICES, microgrids }, DAY), settings);
const daily = scheduledRequest(schedule, "run", DAY, Date.parse(DUE), Date.parse(DUE));
const replanAt = (at: string) => replanRequest(schedule, "run", { day: DAY, at }, Date.parse(at));

afterEach(() => vi.restoreAllMocks());

/** A store with the schedule and, given `published`, a plan for the day. */
async function storeWith(published?: object) {
  const artifacts = new Artifacts(folderStore(tempFolder()));
  const { store } = artifacts;
  const put = (fields: object) => artifacts.putJson("plan", { ...solved, runId: "earlier", ...fields });
  const publish = async (fields: object) => dayPlanRecord(artifacts, "site", DAY).write(await put(fields));
  await allowedSchedule(store, "site").write(schedule);
  if (published) await publish(published);
  const faultAt = (now: string, request: object) => {
    vi.spyOn(Date, "now").mockReturnValue(Date.parse(now));
    return faultOf(store, JSON.parse(JSON.stringify(request)));
  };
  return { artifacts, store, put, publish, faultAt };
}

test("a schedule's day may be planned from its time on, with the schedule's own settings", async () => {
  const { faultAt } = await storeWith();
  expect(await faultAt(DUE, daily)).toBeUndefined();
  expect(await faultAt("2025-03-11T09:50:00Z", daily)).toContain("not due yet");
  const changes = [{ seed: 2 }, { inputs: { key: "old", sha256: "0" } }, { daily: { ...daily.daily, plannedMs: 0 } }];
  for (const change of changes) expect(await faultAt(DUE, { ...daily, ...change })).toContain("No command");
});

test("a degraded plan may be replaced, and a whole one once for each time that the operator asks", async () => {
  expect(await (await storeWith({ degraded: ["Prices are late."] })).faultAt(DUE, daily)).toBeUndefined();
  const { store, publish, faultAt } = await storeWith({});
  expect(await faultAt(DUE, daily)).toContain("has its plan");
  await allowReruns(store, "site", [DAY]);
  expect(await faultAt(DUE, daily)).toBeUndefined();
  await publish({ runId: "run" });
  expect(await faultAt(DUE, daily)).toBeUndefined();
  expect(await faultAt(DUE, { ...daily, runId: "third" })).toContain("has its plan");
});

test("a run that the operator started may do as it was asked, and nothing else", async () => {
  const { store, faultAt } = await storeWith({});
  const request = { runId: "run", casePath: "/elsewhere.yaml", day: DAY, settings };
  await allowedRun(store, "run").write(request);
  expect(await faultAt(DUE, request)).toBeUndefined();
  expect(await faultAt(DUE, { ...request, day: "2025-03-13" })).toContain("No command");
});

test("a replan may run once at each of its times, and only where the plan replans at all", async () => {
  const at = "2025-03-12T11:00:00Z";
  expect(await (await storeWith({})).faultAt(at, replanAt(at))).toContain("No replan is due");
  const { artifacts, put, faultAt } = await storeWith({ control: { market: { intraday: { everyMinutes: 60 } } } });
  expect(await faultAt(at, replanAt(at))).toBeUndefined();
  for (const other of ["2025-03-12T12:00:00Z", "2025-03-12T10:30:00Z", "2025-03-12T03:00:00Z"]) {
    expect(await faultAt(at, replanAt(other))).toContain("No replan is due");
  }
  expect(await faultAt(at, { ...replanAt(at), replan: { at, state: {} } })).toContain("No command");
  await addReplan(artifacts, "site", DAY, { at, plan: await put({ replan: { at } }) });
  expect(await faultAt(at, replanAt(at))).toContain("has its replan");
});
