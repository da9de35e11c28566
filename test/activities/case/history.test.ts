import { expect, test } from "vitest";
import * as cases from "../../../activities/case/index.ts";
import { checkCase } from "../../../app/check.ts";
import { learntSeriesNamed } from "../../../core/case/learnt.ts";
import { range } from "../../../core/numbers.ts";
import { dayHorizon } from "../../../core/series/index.ts";
import { smallCase } from "../../core/case/cases.ts";
import { hourlyCsv, openSite, START_MS } from "./site.ts";

const DAY = "2025-03-11";
/** 13:00 on the day before. */
const CUT_OFF_HOUR = 229;
const wind = (file, id) => learntSeriesNamed(file, { id, series: "wind" });
const historyOf = (file, id, day) => cases.loadHistory(file, wind(file, id), cases.planningMs(file, day));
const loadWeather = (file, id, from, to) => cases.loadWeather(file, wind(file, id), { from, to });
const windOf = (file, more = {}) => ({
  capacityKw: 400,
  history: { file, column: "power", weatherColumns: ["speed"] },
  ...more,
});

function open({ power = (hour) => hour, north = {}, south = {}, files = {} } = {}) {
  const changes = { "north.load.electric": 1, "south.load.electric": 1 };
  return openSite(
    smallCase({ ...changes, "north.wind": windOf("n.csv", north), "south.wind": windOf("s.csv", south) }),
    {
      "n.csv": hourlyCsv(12, { power, speed: (hour) => hour }),
      "s.csv": hourlyCsv(12, { power: () => 7, speed: (hour) => 1000 + hour }),
      ...files,
    },
  );
}

test("a history holds power as a share of capacity, up to planning time", async () => {
  const history = await historyOf(await open(), "north", DAY);
  expect([...history.power]).toEqual(range(CUT_OFF_HOUR).map((hour) => hour / 400));
  expect([...history.startsMs]).toEqual(range(CUT_OFF_HOUR).map((hour) => START_MS + hour * 3_600_000));
});

test("no later power, however wrong, changes a history, even by bridging a gap at its end", async () => {
  const withLater = async (kw) => {
    const power = (hour) => (hour >= CUT_OFF_HOUR ? kw : hour === CUT_OFF_HOUR - 1 ? "" : hour);
    return historyOf(await open({ power }), "north", DAY);
  };
  expect(await withLater(99_999)).toEqual(await withLater(0));
});

test("neighbours' forecasts, never their power, are offered alike in history and weather, if both sides share", async () => {
  const columnsIn = async (options) => {
    const file = await open(options);
    const tables = [await historyOf(file, "north", DAY), await loadWeather(file, "north", DAY, DAY)];
    return tables.map(({ columns }) => columns.map(({ site, values }) => `${site ?? "own"} ${values[0]}`));
  };
  expect(await columnsIn({})).toEqual([
    ["own 0", "south 1000"],
    ["own 240", "south 1240"],
  ]);
  expect(await columnsIn({ south: { shareWeather: false } })).toEqual([["own 0"], ["own 240"]]);
  expect(await columnsIn({ north: { shareWeather: false } })).toEqual([["own 0"], ["own 240"]]);
});

test("a separate weather file is read in its own unit, under the history's names", async () => {
  const history = { file: "n.csv", column: "power", weatherColumns: ["speed"], units: { speed: "m/s" } };
  const north = { history, shareWeather: false, weather: { file: "w.csv", weatherColumns: ["Wind (km/h)"] } };
  const file = await open({ north, files: { "w.csv": hourlyCsv(20, { "Wind (km/h)": () => 36 }) } });
  const { columns } = await loadWeather(file, "north", "2025-03-19", "2025-03-20");
  expect(columns.map(({ name }) => name)).toEqual(["speed"]);
  expect([...columns[0].values]).toEqual(Array(48).fill(expect.closeTo(10, 9)));
});

test("a weather file that may be an hour out against a history stamped at each step's end is pointed out", async () => {
  const history = { file: "n.csv", column: "power", weatherColumns: ["speed"], stamps: "end" };
  const { warnings } = await checkCase(await open({ north: { history, weather: { file: "s.csv" } } }), DAY);
  expect(warnings.join()).toMatch(/wind\.weather: .*stamps/);
});

test("a check finds too little history, missing weather and a wrong unit", async () => {
  await expect(checkCase(await open(), "2025-03-03")).rejects.toThrow(/\[north\]\.wind\.history: n\.csv.*days/);
  await expect(checkCase(await open(), "2025-02-01")).rejects.toThrow(/\[north\]\.wind\.history: n\.csv/);
  await expect(checkCase(await open(), "2025-03-13")).rejects.toThrow(/"speed" has no values from 2025-03-13 on/);
  await expect(checkCase(await open({ power: (hour) => 1000 * hour }), DAY)).rejects.toThrow(/`unit` and `capacityKw`/);
});

test("shares of capacity taken for kW are refused, while an idle turbine is not", async () => {
  await expect(checkCase(await open({ power: (hour) => hour / 300 }), DAY)).rejects.toThrow("`unit` to fraction");
  expect((await checkCase(await open({ power: () => 0 }), DAY)).microgrids[0].learnt).toEqual(["wind"]);
});

test("measured wind is null where it is missing, never filled", async () => {
  const file = await open({ power: (hour) => (hour === 241 ? "" : hour) });
  const measured = await cases.measuredWind(file, "north", dayHorizon(DAY, "UTC", 30));
  expect(measured.slice(0, 6)).toEqual([240, 240, null, null, 242, 242]);
});

const historyWith = (fields) => ({ history: { file: "n.csv", column: "power", weatherColumns: ["speed"], ...fields } });
const gapsIn = ({ power }) => range(power.length).filter((hour) => Number.isNaN(power[hour]));

test("declared days and times teach nothing, and a flagged hour is not bridged either", async () => {
  const exclude = [
    { from: "2025-03-02", to: "2025-03-02" },
    { from: "2025-03-04T08:00", to: "2025-03-04T10:00" },
  ];
  const files = {
    "n.csv": hourlyCsv(12, { power: (hour) => hour, speed: () => 1, held: (hour) => Number(hour === 100) }),
  };
  const file = await open({ north: historyWith({ exclude, excludeWhen: "held" }), files });
  expect(gapsIn(await historyOf(file, "north", DAY))).toEqual([...range(24).map((hour) => 24 + hour), 80, 81, 100]);
  const backwards = await open({ north: historyWith({ exclude: [{ from: "2025-03-04", to: "2025-03-02" }] }) });
  await expect(historyOf(backwards, "north", DAY)).rejects.toThrow(/exclude\[0\].*not after its start/);
});

test("a larger plant's history is refused with the line that declares it, and then serves", async () => {
  const power = (hour) => (hour < 96 ? 800 : 400) * (hour % 2);
  await expect(historyOf(await open({ power }), "north", DAY)).rejects.toThrow(
    "earlierCapacities: [{until: 2025-03-05, capacityKw: 800}]",
  );
  const north = historyWith({ earlierCapacities: [{ until: "2025-03-05", capacityKw: 800 }] });
  const history = await historyOf(await open({ power, north }), "north", DAY);
  expect([...history.power]).toEqual(range(CUT_OFF_HOUR).map((hour) => hour % 2));
});

test("what an idle turbine draws is billed but not learnt, and a spike is neither", async () => {
  const file = await open({ power: (hour) => [-2, -566][hour - 24] ?? 100 });
  const measured = await cases.measuredSeries(file, "north", "wind", dayHorizon("2025-03-02", "UTC", 60));
  expect(measured.slice(0, 3)).toEqual([-2, null, 100]);
  expect([...(await historyOf(file, "north", DAY)).power.slice(24, 27)]).toEqual([0, 0.125, 0.25]);
});

test("a record holds no measurement that ends after it was known, and weather beyond its last day", async () => {
  const file = await open();
  const days = { from: DAY, to: DAY, knownUntilMs: START_MS + 245.5 * 3_600_000 };
  const { power, columns } = await cases.loadRecord(
    file,
    wind(file, "north"),
    await historyOf(file, "north", DAY),
    days,
  );
  expect([400 * power.findLast(Number.isFinite), columns[0].values.findLast(Number.isFinite)]).toEqual([244, 287]);
});
