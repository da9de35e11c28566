import { expect, test } from "vitest";
import { total } from "../../../core/numbers.ts";
import { leeway, tempFolder } from "../../support/index.ts";
import { givenCase, readJson, writeCase } from "../../workflows/cases.ts";
import { near, planCase } from "../site/devices/worked.ts";

const each = (value) => Array(24).fill(value);
const number = expect.any(Number);

test("plan.json has the fields that programs rely on", async () => {
  const content = { ...givenCase(2, 24), timezone: "Europe/Berlin" };
  for (const microgrid of content.microgrids) Object.assign(microgrid, { gasTurbine: undefined });
  content.microgrids[0].grid.lockDirection = true;
  content.microgrids[0].battery = { capacityKwh: 100, maxKw: 50, initialKwh: 50, efficiency: 0.95 };
  const cwd = tempFolder();
  const args = ["run", writeCase(content), "--day", "2013-06-01", "--out", "out", "--engine", "inline"];
  const { status, stderr } = await leeway([...args, "--coordination", "central"], { cwd });
  expect(status, stderr).toBe(0);

  const plan = readJson(cwd, "out/plan.json");
  const series = (...names) => Object.fromEntries(names.map((name) => [name, each(number)]));
  const microgrid = (id, columns) => ({
    id,
    worstCaseCost: number,
    wind: series("forecast", "lower", "upper", "worstCase"),
    schedule: {
      ...series("gasTurbineKw", "gasBoilerKw", "electricBoilerKw", "windKw", "gridBuyKw", "gridSellKw"),
      gasTurbineOn: each(expect.any(Boolean)),
      ...columns,
    },
  });
  const extras = { ...series("batteryKw", "batteryKwh"), gridDirection: each(expect.stringMatching(/^(buy|sell)$/)) };
  expect(plan).toMatchObject({
    formatVersion: 3,
    runId: expect.any(String),
    day: "2013-06-01",
    stepMinutes: 60,
    times: each(expect.any(String)),
    worstCaseCost: total(plan.microgrids.map(({ worstCaseCost }) => worstCaseCost)),
    objective: number,
    lowerBound: number,
    solveSeconds: number,
    tieLines: [{ from: "mg0", to: "mg1", kw: each(number) }],
    microgrids: [microgrid("mg0", extras), microgrid("mg1")],
  });
  expect(plan.times[0]).toBe("2013-05-31T22:00:00Z");
  expect(plan.microgrids[1].schedule.importKw).toEqual(near(plan.tieLines[0].kw));
  expect(Object.keys(plan.microgrids[1].schedule).filter((name) => name in extras)).toEqual([]);
});

test("a case without dates has no day and no times, and each balance's parts come to its load", () => {
  const { plan } = planCase(givenCase(2), "central");
  expect([plan.day, plan.times]).toEqual([null, null]);
  const stacked = (parts) => parts[0].kw.map((_, step) => total(parts.map(({ kw }) => kw[step])));
  for (const { balance, load } of plan.microgrids) {
    expect([stacked(balance.electricity), stacked(balance.heat)]).toEqual([near(load.electric), near(load.heat)]);
  }
});
