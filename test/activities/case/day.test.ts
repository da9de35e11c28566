import { expect, test } from "vitest";
import { defaultDay, inlineCase, resolveDay, resolveOwner } from "../../../activities/case/index.ts";
import { range } from "../../../core/numbers.ts";
import { dayHorizon } from "../../../core/series/index.ts";
import { newKey } from "../../../infra/keys/key.ts";
import { smallCase } from "../../core/case/cases.ts";
import { hourlyCsv, openSite } from "./site.ts";

const files = {
  "meter.csv": hourlyCsv(31, {
    "Load [MW]": (hour) => hour / 1000,
    "Price [EUR/MWh]": () => 50,
    "Sun [kW]": (hour) => (hour % 24 === 12 ? 100 : -0.3),
  }),
};
const fromFiles = {
  timezone: "Europe/Berlin",
  "north.load.electric": { file: "meter.csv", column: "Load [MW]" },
  "south.load.electric": 10,
  "prices.dayAhead.buy": { file: "meter.csv", column: "Price [EUR/MWh]", scale: 2, add: 0.01 },
};

test("a file's column is converted, scaled, added to and laid on the local day, a 23-hour one too", async () => {
  const { market, microgrids } = await resolveDay(await openSite(smallCase(fromFiles), files), "2025-03-30");
  const firstHour = 29 * 24 - 1;
  expect(microgrids[0].microgrid.load.electric).toEqual(range(23).map((step) => expect.closeTo(firstHour + step, 9)));
  expect(market.prices.dayAhead.buy).toEqual(Array(23).fill(expect.closeTo(0.11, 12)));
});

test("an inverter's draw at night is read as zero, with a note", async () => {
  const solar = { forecast: { file: "meter.csv", column: "Sun [kW]" } };
  const day = await resolveDay(await openSite(smallCase({ ...fromFiles, "north.solar": solar }), files), "2025-03-05");
  const { forecast } = day.microgrids[0].microgrid.devices.find(({ id }) => id === "solar");
  expect(forecast.filter((kw) => kw !== 0)).toEqual([100]);
  expect(day.notes.join()).toContain("just below zero");
});

test("that draw is judged by the file's sunniest hour, so a dull day is planned too", async () => {
  const dull = { "pv.csv": hourlyCsv(31, { kW: (hour) => (hour % 24 !== 12 ? -0.3 : hour < 48 ? 100 : 1) }) };
  const changes = { ...fromFiles, "north.solar": { forecast: { file: "pv.csv" } } };
  const day = await resolveDay(await openSite(smallCase(changes), { ...files, ...dull }), "2025-03-05");
  expect(day.microgrids[0].microgrid.devices.find(({ id }) => id === "solar").forecast.filter(Boolean)).toEqual([1]);
});

test.each([
  [{ "north.load.electric": { file: "odd.csv", column: "kW" } }, /load\.electric: odd\.csv .*--stamps/],
  [{ "prices.dayAhead.buy": { file: "odd.csv", column: "Price", stamps: "end" } }, /buy: odd\.csv .*pence/],
  [{ "prices.dayAhead.sell": { file: "odd.csv", column: "Sale", stamps: "end" } }, /sell: odd\.csv .*sign/],
])("no day is made from a reading that is in doubt: %o", async (changes, message) => {
  const odd = hourlyCsv(9, { kW: () => 5, Price: () => 7, Sale: () => -0.02 })
    .split("\n")
    .toSpliced(1, 1)
    .slice(0, -23)
    .join("\n");
  const file = await openSite(smallCase({ ...fromFiles, ...changes }), { ...files, "odd.csv": odd });
  await expect(resolveDay(file, "2025-03-05")).rejects.toThrow(message);
});

test.each([
  [{ "north.load.electric.file": "gone.csv" }, "2025-03-05", /load\.electric: gone\.csv /],
  [{ "north.load.electric.column": "Lead" }, "2025-03-05", /load\.electric: meter\.csv.*"Lead"/],
  [{}, "2025-04-05", /dayAhead\.buy: meter\.csv:\d+ .*2025-04-05 cannot be planned/],
])("a fault in a data file names the case's field as well: %o", async (changes, day, message) => {
  const file = await openSite(smallCase({ ...fromFiles, ...changes }), files);
  await expect(resolveDay(file, day)).rejects.toThrow(message);
});

test("the default day is tomorrow in the case's zone, and none where every series is inline", async () => {
  const now = new Date("2025-03-09T23:30:00Z");
  expect(defaultDay(await openSite(smallCase(fromFiles)), now)).toBe("2025-03-11");
  expect(defaultDay(await openSite(smallCase({ ...fromFiles, timezone: "UTC" })), now)).toBe("2025-03-10");
  expect(defaultDay(await openSite(smallCase()), now)).toBeNull();
});

test("the inline form of a case is a case that gives the same day, with no file", async () => {
  const file = await openSite(smallCase({ ...fromFiles, stepMinutes: 15 }), files);
  const original = await resolveDay(file, "2025-03-30");
  const copy = await resolveDay(await openSite(await inlineCase(file, "2025-03-30")), "2025-03-30");
  expect(copy.market).toEqual(original.market);
  expect(copy.microgrids.map(({ microgrid }) => microgrid)).toEqual(
    original.microgrids.map(({ microgrid }) => microgrid),
  );
});

test("an owner's own file, with no prices, gives the microgrid that the whole case would", async () => {
  const whole = smallCase({ ...fromFiles, stepMinutes: 30 });
  const together = await resolveDay(await openSite(whole, files), "2025-03-30");
  const north = { id: "north", taskQueue: "q", publicKey: newKey().publicKey };
  const shared = await openSite(
    { ...whole, coordinatorKey: newKey().publicKey, microgrids: [north, whole.microgrids[1]] },
    files,
  );
  const { market, microgrids } = await resolveDay(shared, "2025-03-30");
  const own = await openSite({ timezone: "Europe/Berlin", microgrids: [whole.microgrids[0]] }, files);
  expect(microgrids[0]).toEqual(north);
  expect((await resolveOwner(own, "north", market.horizon)).microgrid).toEqual(together.microgrids[0].microgrid);
  await expect(resolveOwner(own, "south", market.horizon)).rejects.toThrow('no loads and devices for "south"');
  await expect(resolveOwner(own, "north", dayHorizon("2025-03-30", "UTC", 30))).rejects.toThrow("its days in UTC");
});

test("an owner's load is judged against its devices and the shared case's lines", async () => {
  const own = await openSite({ microgrids: [{ id: "farm", load: { electric: 80_000 }, grid: { maxKw: 400 } }] });
  const onLine = (maxKw) =>
    resolveOwner(own, "farm", dayHorizon("2025-03-12", "UTC", 60), {
      tieLines: [{ from: "farm", to: "b", maxKw }],
      fuels: [],
    });
  await expect(onLine(200)).rejects.toThrow(/load.electric.*80,000 kW is far above the 600 kW/);
  expect((await onLine(90_000)).id).toBe("farm");
});
