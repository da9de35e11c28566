import { describe, expect, test } from "vitest";
import { InfeasibleError } from "../../../core/errors.ts";
import { page } from "../../docs/markdown.ts";
import { leeway } from "../../support/index.ts";
import { writeCase } from "../../workflows/cases.ts";
import { BOILER, planCase, TURBINE, tariff, work } from "../site/devices/worked.ts";

const MARKET = { gasKwhPerM3: 10, ...tariff(0.1, 0.05, { realTime: { buy: 0.2, sell: 0.02 }, gas: 0.4 }) };
const grid = { maxKw: 500 };
const heated = (heat, boiler, others) => ({ load: { heat }, gasBoiler: { ...BOILER, ...boiler }, ...others });
const SHORT_OF_HEAT = heated([100, 100, 450]);
const SHORT_OF_POWER = { load: { electric: [100, 100, 700] }, grid };
const WINDY = {
  load: { electric: 100 },
  grid,
  wind: { forecast: [0, 0, 900], lower: 0, upper: 900, planBelowForecast: false },
};

/** Between two sound neighbours, who can spare 40 kW and take 210 kW. */
const inGroup = (microgrid) => ({
  ...MARKET,
  microgrids: [
    { id: "east", load: { electric: 50 }, grid: { maxKw: 80 } },
    { id: "site", ...microgrid },
    { id: "west", load: { electric: 50 }, grid: { maxKw: 60 } },
  ],
  tieLines: [
    { from: "east", to: "site", maxKw: 100 },
    { from: "west", to: "site", maxKw: 300 },
  ],
});

function refusal(plan) {
  try {
    plan();
  } catch (error) {
    expect(error).toBeInstanceOf(InfeasibleError);
    return error.message;
  }
  return "It was planned.";
}

test.each([
  [
    "too small a boiler",
    SHORT_OF_HEAT,
    /^site cannot meet its heat load at 02:00 \(step 3\): it needs 450 kW and can get at most 400 kW, 50 kW short \(rule heat.balance\)\.$/,
  ],
  ["no source of heat", { load: { heat: [0, 35] } }, /heat load at 01:00 .* at most 0 kW, 35 kW short/],
  ["too small a connection", SHORT_OF_POWER, /02:00 .* 200 kW short \(rule electric.balance\).* by grid.maxKw\.$/],
  ["the gas limit", heated([50, 250], {}, { gasMaxM3PerHour: 20 }), /01:00 .* 90 kW short .* by gasMaxM3PerHour\.$/],
  ["a load below minKw", heated([100, 40], { minKw: 50 }), /01:00 .* 10 kW too much .*gasBoiler.minKw.*no heatDump/],
  ["a ramp", heated([100, 250, 250], { rampKwPerHour: 100 }), /50 kW .* by gasBoiler.rampKwPerHour\./],
  [
    "a rest that is still owed",
    heated([100, 100], { minDownHours: 3, before: { kw: 0, hours: 2 } }),
    /00:00 .* 100 kW short .* by gasBoiler.minDownHours\.$/,
  ],
  [
    "a minimum time on",
    heated([0, 100, 0], { minKw: 50, minUpHours: 2, before: { kw: 0 } }),
    /50 kW too much .* by gasBoiler.minKw and gasBoiler.minUpHours\./,
  ],
  [
    "a heat pump beyond the connection",
    { load: { electric: 100, heat: [1800] }, grid, electricBoiler: { maxKw: 900, efficiency: 3 } },
    /needs 700 kW, including 600 kW for its electricBoiler, and can get at most 500 kW, 200 kW short/,
  ],
  [
    "a turbine whose heat has nowhere to go",
    { load: { electric: [100], heat: 30 }, gasTurbine: { ...TURBINE, heatRecovery: 0.5 } },
    /at least 75 kW, 45 kW too much \(rule heat.balance\)\. It has no heatDump\.$/,
  ],
  ["wind that must all be placed", WINDY, /02:00 .* 300 kW too much .* by wind.planBelowForecast and grid.maxKw/],
])("%s is named, with the step and the shortfall", (_, microgrid, message) => {
  expect(refusal(() => work(60, microgrid, MARKET))).toMatch(message);
});

test("the tutorial's message is the real one", () => {
  const message = refusal(() => work(60, heated([50, 250], {}, { gasMaxM3PerHour: 20 }), MARKET));
  expect(page("docs/tutorial.md").replaceAll("\n", " ")).toContain(message);
});

test("the earliest of several steps is named, in kW whatever their length, and the rest are counted", () => {
  expect(refusal(() => work(15, SHORT_OF_HEAT, MARKET))).toMatch(/02:00 \(step 9\).* 50 kW short.* 3 more rules/);
});

test("a step is named by the local clock, on a day when that jumps", () => {
  const heat = Array.from({ length: 23 }, (_, step) => (step === 2 ? 450 : 100));
  const content = { ...MARKET, timezone: "Europe/Berlin", microgrids: [{ id: "site", ...heated(heat) }] };
  expect(refusal(() => planCase(content, "admm", "2025-03-30"))).toContain("at 03:00 (step 3)");
});

test.each([
  ["heat", "none", SHORT_OF_HEAT, /50 kW short \(rule heat.balance\)/],
  ["heat", "central", SHORT_OF_HEAT, /50 kW short \(rule heat.balance\)/],
  ["heat", "admm", SHORT_OF_HEAT, /50 kW short \(rule heat.balance\)/],
  ["surplus", "none", WINDY, /300 kW too much .* tie lines are not in use/],
  ["surplus", "central", WINDY, /90 kW too much \(rule electric.balance\)/],
  ["surplus", "admm", WINDY, /send out 90 kW more .*\(rule tieLine\)/],
])("in a group, the %s is laid at the right door under %s", (_, coordination, microgrid, shortfall) => {
  const message = refusal(() => planCase(inGroup(microgrid), coordination));
  expect(message).toMatch(/^site cannot .* 02:00 \(step 3\)/);
  expect(message).toMatch(shortfall);
});

test.each(["admm", "central"])("a microgrid that its neighbours can just supply is planned under %s", (how) => {
  const { plan } = planCase(inGroup({ load: { electric: [100, 540] }, grid }), how);
  expect(plan.microgrids[1].schedule.importKw[1]).toBeCloseTo(40, 3);
});

describe("the command exits 3 and points at the microgrid in the case", () => {
  const alone = { ...MARKET, microgrids: [{ id: "site", ...SHORT_OF_HEAT }] };
  test.each([
    ["alone", alone, [], /50 kW short \(rule heat.balance\)/],
    ["by the textbook", alone, ["--algorithm", "textbook"], /50 kW short \(rule heat.balance\)/],
    ["under none", inGroup(SHORT_OF_POWER), ["--coordination", "none"], /200 kW short \(rule electric.balance\)/],
    ["under central", inGroup(SHORT_OF_POWER), ["--coordination", "central"], /160 kW short \(rule electric.balance/],
    ["under admm", inGroup(SHORT_OF_POWER), [], /take in 160 kW more .*\(rule tieLine\)/],
  ])("%s", async (_, content, options, shortfall) => {
    const args = ["run", writeCase(content), "--out", "out", "--engine", "inline", ...options];
    const { status, stdout, stderr } = await leeway(args);
    expect([status, stdout], stderr).toEqual([3, ""]);
    expect(stderr).toMatch(/case\.json:\d+ {2}site cannot .* 02:00 \(step 3\)/);
    expect(stderr).toMatch(shortfall);
    expect(stderr).not.toMatch(/\n\s+at /);
  });
});
