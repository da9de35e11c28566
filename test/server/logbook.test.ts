/** What is known of a plant outlasts plans, edits, damage and false readings. The plant's clock is set by each test. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { publishPlan } from "../../activities/schedules/publish.ts";
import { range, total } from "../../core/numbers.ts";
import { Artifacts } from "../../infra/store/index.ts";
import { until } from "../support/index.ts";
import { BATTERY, BOILER, clockedSite, depot, ENGINE, plannedAs, VANS } from "./depot.ts";

const { server, clock, instant, schedule } = await clockedSite();
const HEATED = { load: { electric: 300, heat: 200 } };
const hoursOf = (day, from, count) => range(count).map((hour) => `${day}T${String(from + hour).padStart(2, "0")}:00`);
const peakOf = (plan) => plan.microgrids[0].peak.soFarKw;
const vansKwh = async (site, times) =>
  total(await Promise.all(times.map(async (time) => (await site.at(time)).devices.vans.kw)));

function flipBit(key) {
  const path = join(server.store.location, key);
  const bytes = readFileSync(path);
  bytes[bytes.length - 9] ^= 1;
  writeFileSync(path, bytes);
}

describe("states", () => {
  test("what is reported at 23:00 holds after midnight, though tomorrow's plan is older", async () => {
    clock("03-02T13:00");
    const site = await schedule("midnight", depot([BATTERY, VANS]));
    await site.plan("03-02");
    expect(plannedAs(await site.plan("03-03"), "battery").initialKwh).toBeCloseTo(400, 3);
    clock("03-02T23:00");
    await site.send("03-02T23:00", { devices: { battery: { kwh: 20 }, vans: { owedKwh: 600 } } });
    await site.replan();
    const [last, first] = [await site.at("03-02T23:00"), await site.at("03-03T00:00")];
    expect(first.devices.battery.kwh + first.devices.battery.kw).toBeCloseTo(20 - last.devices.battery.kw, 3);
    expect(await vansKwh(site, ["03-02T23:00", ...hoursOf("03-03", 0, 18)])).toBeCloseTo(600, 3);
  });

  test("a revision of today keeps what has happened, is replanned, and ends the trades of a replan that it overtook", async () => {
    clock("03-02T02:00");
    const firm = (electric) => {
      const content = depot([{ ...VANS, owedKwh: 0 }], { load: { electric } });
      return { ...content, prices: { ...content.prices, realTime: { buy: 0.9, sell: 0 } } };
    };
    const site = await schedule("revised", firm(300));
    const first = await site.plan("03-02");
    await site.send("03-02T02:00", { devices: { vans: { owedKwh: 400 } } });
    const replan = await site.replan();
    clock("03-02T03:00");
    site.edit(firm(250));
    await site.plan("03-02");
    const revision = await server.api.ask(site.route("plans/2026-03-02?dayAhead=true"));
    expect(await vansKwh(site, hoursOf("03-02", 2, 4))).toBeCloseTo(400, 3);
    expect([(await site.at("03-02T01:00")).runId, (await site.at("03-02T02:00")).runId]).toEqual([
      first.runId,
      replan.runId,
    ]);

    const again = await until("it is replanned", async () => {
      const latest = await server.api.ask(site.route("plans/2026-03-02"));
      return latest.replan?.dayAhead === revision.runId && latest;
    });
    expect(again.microgrids[0].schedule.gridBuyKw).toEqual(revision.microgrids[0].schedule.gridBuyKw.slice(3));
    expect(await vansKwh(site, hoursOf("03-02", 2, 4))).toBeCloseTo(400, 3);
    const artifacts = new Artifacts(server.store);
    const late = {
      plan: await artifacts.putJson("plan", replan),
      outDir: join(server.folder, "revised"),
      scheduleId: "revised",
    };
    await expect(publishPlan(artifacts, late)).rejects.toMatchObject({ name: "RevisedError" });
  });

  test("a peak counts within its hours and its month, with or without a plan, and the case's old figure stays gone", async () => {
    const charged = (soFarKw) => {
      const when = range(24).map((hour) => Number(hour >= 8 && hour < 20));
      return depot([], { grid: { maxKw: 900, peakCharge: { price: 10, soFarKw, when, averageMinutes: 15 } } });
    };
    clock("03-30T13:00");
    const site = await schedule("peak", charged(350));
    await site.plan("03-30");
    const meter = { "03:00": 440, "10:00": 300, "10:15": 400, "10:20": 420, "10:30": 300 };
    for (const [time, gridKw] of Object.entries(meter)) await site.send(`03-30T${time}`, { gridKw });
    expect(peakOf(await site.plan("03-31"))).toBe(410);
    clock("04-01T13:00");
    await site.send("04-01T09:00", { gridKw: 320 });
    const afterGap = await site.plan("04-02");
    expect([peakOf(afterGap), afterGap.warnings.join()]).toEqual([
      320,
      expect.stringContaining("as they were last known"),
    ]);

    // Days later, the meter's missing hour arrives. Then the operator writes down what the utility says.
    clock("04-05T13:00");
    await site.plan("04-05");
    await site.send("04-01T10:00", { gridKw: 335 });
    expect(peakOf(await site.replan())).toBe(335);
    site.edit(charged(380));
    expect(peakOf(await site.plan("04-06"))).toBe(380);
  });

  test("an operator's mark outlasts routine reports, damage and a new name, and what is put back runs tomorrow", async () => {
    clock("03-02T12:00");
    const site = await schedule("marks", depot([ENGINE, BOILER, BATTERY], HEATED));
    await site.plan("03-02");
    const engineKw = async (time, id = "engine") => (await site.at(time)).devices[id].kw;
    expect(await engineKw("03-02T12:00")).toBe(100);
    await site.mark("engine", false);
    await site.send("03-02T12:05", { devices: { engine: { available: true }, battery: { kwh: 250 } } });
    expect(await engineKw("03-02T12:00")).toBe(0);

    // One that still ran might mend the damage before the next could find it.
    await server.stop();
    const [{ key: planKey }] = [
      JSON.parse(String(await server.store.get("schedules/marks/plans/2026-03-02")).split("\n")[2]).value,
    ];
    for (const key of [
      "measurements/marks/service",
      "schedules/marks/plans/2026-03-02",
      "allowed/schedules/marks",
      planKey,
    ])
      flipBit(key);
    await server.start();
    expect(await engineKw("03-02T13:00")).toBe(0);
    await server.store.put("measurements/marks/service", Buffer.from("lost"));
    expect(await engineKw("03-02T14:00")).toBe(0);
    const page = await (await server.api.send("/view?schedule=marks")).text();
    expect(page).toMatch(
      /measurements\/marks\/service cannot be read.*has been mended|has been mended.*marks\/service cannot be read/s,
    );

    const renamed = [{ ...ENGINE, id: "chp" }, BOILER, { ...BATTERY, id: "rack" }];
    site.edit(depot(renamed, HEATED));
    const replan = await site.replan();
    expect([plannedAs(replan, "chp").available, plannedAs(replan, "rack").initialKwh]).toEqual([false, 250]);
    const tomorrow = await site.plan("03-03");
    expect(plannedAs(tomorrow, "rack").initialKwh).toBeCloseTo(replan.microgrids[0].schedule.rackKwh.at(-1), 3);
    expect([await engineKw("03-03T09:00", "chp"), tomorrow.warnings.join()]).toEqual([
      0,
      expect.stringContaining("chp is taken to be the former engine"),
    ]);

    clock("03-02T12:30");
    await site.mark("chp", true);
    for (const time of ["03-02T15:00", "03-03T09:00"])
      await until(`it runs at ${time}`, async () => (await engineKw(time, "chp")) === 100);
  });

  test("set-points go on through a change of timezone, whether the days then overlap or leave a gap", async () => {
    clock("03-01T12:00");
    const site = await schedule("zones", depot([BATTERY]));
    const runIds = [];
    for (const [day, timezone] of [
      ["03-02", "UTC"],
      ["03-03", "Europe/Berlin"],
      ["03-04", "America/New_York"],
    ]) {
      site.edit(depot([BATTERY], {}, { timezone }));
      runIds.push((await site.plan(day)).runId);
    }
    const served = await Promise.all(
      ["03-02T22:00", "03-02T23:00", "03-03T22:00", "03-03T23:00", "03-04T04:00", "03-05T04:00"].map(site.at),
    );
    expect(served.map(({ runId, degraded }) => [runIds.indexOf(runId), degraded.length])).toEqual([
      [0, 0],
      [1, 0],
      [1, 0],
      [2, 1],
      [2, 1],
      [2, 0],
    ]);
    expect([served[3].from, served[3].until]).toEqual([instant("03-03T23:00"), instant("03-04T00:00")]);
  });
});

describe("readings", async () => {
  const solar = { id: "solar", kind: "solar", forecast: 40, lower: 20, upper: 60, capacityKw: 80 };
  const grid = { maxKw: 2000, peakCharge: { price: 10, soFarKw: 330, averageMinutes: 15 } };
  const rows = range(24 * 21).map(
    (hour) => `${new Date(Date.UTC(2026, 1, 9, hour)).toISOString()},${290 + ((hour * 7) % 23)}`,
  );
  writeFileSync(join(server.folder, "load.csv"), ["time,load [kW]", ...rows].join("\n"));
  const load = { electric: { history: { file: "load.csv" } } };
  const site = await schedule(
    "readings",
    depot([BATTERY, solar, { ...ENGINE, maxKw: 50, heatRecovery: 0 }], { grid, load }),
  );
  const doubted = async (time) =>
    ((await site.at(time)).doubts ?? []).map(({ field }) => field.replace("microgrids.a.", ""));

  test("watts, a code for no reading and a clock that is ahead are kept, said, and not acted on", async () => {
    clock("03-02T01:10");
    await site.plan("03-02");
    const before = await site.at("03-02T01:00");
    await site.send("03-02T01:05", { load: { electric: -9999 }, devices: { solar: { kw: 900 } } });
    const ahead = { time: "2027-03-02T01:10:00Z", microgrids: { a: { devices: { engine: { available: false } } } } };
    await server.api.ask(site.route("measurements"), ahead);
    const { doubts: _, ...after } = await site.at("03-02T01:00");
    expect(after).toEqual(before);
    expect(await doubted("03-02T01:00")).toEqual(["time", "load.electric", "devices.solar.kw"]);
    const [segment] = await server.store.list("measurements/readings/2026-03-02/01");
    expect(String(await server.store.get(segment))).toMatch(/-9999.*"available":false/);
  });

  test("an unknown name or a bad field costs a reading nothing else", async () => {
    clock("03-02T02:00");
    const { leftOut } = await site.send("03-02T02:00", {
      load: { electric: 222 },
      gridKw: null,
      devices: { batery: { kwh: 1 } },
    });
    expect(leftOut.map(({ field }) => field)).toEqual(["microgrids.a.gridKw", "microgrids.a.devices.batery"]);
    const { gridKw, devices } = await site.at("03-02T02:00");
    expect(gridKw + total(Object.values(devices).map(({ kw }) => kw))).toBeCloseTo(222, 6);
  });

  test("a supply is never told to pass its rating, and a reading well beyond that is doubted", async () => {
    clock("03-02T03:10");
    const toldKw = [];
    for (const [time, kw] of [
      ["03:00", -3],
      ["03:05", 86],
    ]) {
      await site.send(`03-02T${time}`, { devices: { solar: { kw } } });
      toldKw.push((await site.at("03-02T03:00")).devices.solar.kw);
    }
    expect(toldKw).toEqual([0, 80]);
    await site.send("03-02T03:10", { devices: { solar: { kw: 120 } } });
    expect(await doubted("03-02T03:00")).toEqual(["devices.solar.kw"]);
  });

  test("a battery that is reported empty gives nothing, and a late report does not undo that", async () => {
    clock("03-02T19:40");
    await site.send("03-02T19:00", { devices: { battery: { kwh: 45 } } });
    expect((await site.at("03-02T19:00")).devices.battery.kw).toBeGreaterThan(0);
    await site.send("03-02T19:30", { devices: { battery: { kwh: 0 }, engine: { available: false } } });
    await site.send("03-02T19:35", { devices: { engine: { available: false } } });
    const { devices } = await site.at("03-02T19:00");
    expect(devices.battery.kw).toBeLessThanOrEqual(0);
    await site.send("03-02T19:10", { devices: { battery: { kwh: 300 } } });
    await site.send("03-02T19:32", { devices: { engine: { available: true } } });
    expect((await site.at("03-02T19:00")).devices).toEqual(devices);
  });

  test("a spike is no peak and a real one is, and tomorrow is planned on believed loads", async () => {
    const meter = async (hour, values) => {
      for (const [at, gridKw] of values.entries())
        await site.send(`03-02T${hour}:${String(5 * at).padStart(2, "0")}`, { gridKw });
    };
    clock("03-02T21:00");
    await meter(19, [300, 310, 1912, 305, 65535, 300]);
    await site.send("03-02T19:00", { load: { electric: 1e7 } });
    expect(peakOf(await site.replan())).toBe(330);
    await meter(20, [300, 300, 300, 900, 930, 870, 300]);
    const tomorrow = await site.plan("03-03");
    expect([peakOf(tomorrow), Math.max(...tomorrow.microgrids[0].load.electric) < 350]).toEqual([900, true]);
  });
});
