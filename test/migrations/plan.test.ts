/** Every plan.json that a release published, through the library, as a user's program would hand it over. */
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { openCase } from "../../activities/case/index.ts";
import { localPlans, PLAN_FORMAT_VERSION } from "../../core/plan/plan.ts";
import { replan, step, writePlan } from "../../index.ts";
import { folderStore } from "../../infra/store/index.ts";
import { upgradePlan } from "../../migrations/plan.ts";
import { tempFolder } from "../support/index.ts";
import { readJson } from "../workflows/cases.ts";
import { DAY, RELEASES, readZipped, recorded, startKwh } from "./releases.ts";

const inline = { engine: "inline", store: folderStore(tempFolder()) };
const FIRST_PLAN = `plans/${DAY}/1/plan.json`;

describe.each(RELEASES)("of release %s", (release) => {
  const files = recorded(release, "files");
  const names = readdirSync(files, { recursive: true });
  const published = names.filter((name) => name.endsWith("plan.json"));

  test("every case opens", async () => {
    const cases = names.filter((name) => /^\w+\.json$/.test(name));
    const opened = await Promise.all(cases.map((name) => openCase(join(files, name))));
    expect(opened.map(({ name }) => `${name}.json`)).toEqual(cases);
  });

  test.each(published)(
    "%s is written again with today's version, its schedule.csv and a whole report",
    async (name) => {
      const [old, out] = [readJson(files, name), tempFolder()];
      await writePlan(old, out);
      const { runId, expectedCost, worstCaseCost, settlement, tieLines } = old;
      const kept = { runId, expectedCost, worstCaseCost, settlement, tieLines };
      expect(readJson(out, "plan.json")).toMatchObject({ ...kept, formatVersion: PLAN_FORMAT_VERSION });
      const [now, then] = [out, dirname(join(files, name))].map((at) => readFileSync(join(at, "schedule.csv"), "utf8"));
      expect(now).toBe(then);
      expect(readFileSync(join(out, "report.html"), "utf8")).not.toMatch(/>[^<]*(NaN|undefined)[^<]*<\/(td|p|li)>/);
      expect(old, "the caller's own copy").toEqual(readJson(files, name));
    },
  );

  test.each(published)("%s gives its schedule as set-points, if the day comes as forecast", (name) => {
    const plan = readJson(files, name);
    let state = { plan, step: 0 };
    for (const index of plan.times.keys()) {
      const { microgrids, next } = step(state);
      for (const { id, schedule, response } of localPlans(plan)) {
        for (const [device, { kw }] of Object.entries(microgrids[id].devices)) {
          if (device === "wind") continue;
          const plannedKw = (response.forecast[`${device}Kw`] ?? schedule[`${device}Kw`])[index];
          expect(kw, `${id}'s ${device} in step ${index}`).toBeCloseTo(plannedKw, 3);
        }
      }
      state = next;
    }
    expect(() => step(state)).toThrow(`no step ${plan.times.length}`);
  });

  test.each(published.filter((name) => readJson(files, name).name === "works"))(
    "%s is replanned from what it planned, and its trades stay firm",
    async (name) => {
      const { times, microgrids } = readJson(files, name);
      const later = await replan(join(files, "works.json"), { plan: join(files, name), at: times.at(-3), ...inline });
      expect(later.times).toEqual(times.slice(-3));
      expect(startKwh(later)).toBeCloseTo(microgrids[0].schedule.batteryKwh.at(-4), 3);
      expect(later.microgrids[0].schedule.gridBuyKw).toEqual(microgrids[0].schedule.gridBuyKw.slice(-3));
    },
  );

  test.each(names.filter((name) => name.endsWith(".state.json")))("%s starts a replan", async (name) => {
    const state = join(files, name);
    const asked = { plan: join(files, FIRST_PLAN), at: `${DAY}T21:00Z`, state, ...inline };
    const later = await replan(join(files, "works.json"), asked);
    expect(startKwh(later)).toBeCloseTo(readJson(state).microgrids.works.devices.battery.kwh, 3);
  });
});

test("a plan of 0.1.0 follows its response table between the wind's edges, and keeps its balance", () => {
  const plan = readJson(recorded("0.1.0", "files", FIRST_PLAN));
  const [{ wind, load }] = plan.microgrids;
  for (const index of plan.times.keys()) {
    const [lowKw, highKw] = [wind.lower[index], wind.upper[index]];
    for (const windKw of [0, lowKw + 7, highKw - 7, 1000]) {
      const { devices, gridKw, curtailedKw } = step({ plan, step: index }, { works: { wind: windKw } }).microgrids
        .works;
      expect(devices.wind.kw + curtailedKw).toBeCloseTo(Math.min(Math.max(windKw, lowKw), highKw), 4);
      expect(devices.wind.kw + devices.gasTurbine.kw + devices.battery.kw + gridKw).toBeCloseTo(
        load.electric[index],
        3,
      );
    }
  }
  expect(() => step({ plan, step: 0 }, { works: { wind: Number.NaN } })).toThrow("no number of kW");
});

test("a plan of 0.1.0 says how its day ends", () => {
  const { plan } = readZipped(recorded("0.1.0", "models/every-device.json.gz"));
  const { schedule } = plan.microgrids[0];
  schedule.gasTurbineOn.fill(false).fill(true, -2);
  schedule.gasTurbineKw.fill(0).fill(120, -2);
  expect(upgradePlan(plan).microgrids[0].endState.devices).toMatchObject({
    gasTurbine: { kw: 120, hours: plan.stepMinutes / 30 },
    battery: { kwh: schedule.batteryKwh.at(-1) },
  });
});

test("a plan of a later version is refused by its name", async () => {
  const plan = { ...readJson(recorded("0.2.0", "files", FIRST_PLAN)), formatVersion: PLAN_FORMAT_VERSION + 1 };
  const refusal = `The plan has format version ${plan.formatVersion}`;
  expect(() => step({ plan, step: 0 })).toThrow(refusal);
  await expect(replan("case.yaml", { plan, at: `${DAY}T21:00Z`, ...inline })).rejects.toThrow(refusal);
});
