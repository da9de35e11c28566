import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ZONE_CODES, zoneName } from "../../../core/series/feeds/zones.ts";
import { readEnergyCharts } from "../../../infra/feeds/energy-charts.ts";
import { readEntsoe } from "../../../infra/feeds/entsoe.ts";
import { readOpenMeteo } from "../../../infra/feeds/open-meteo.ts";
import { FeedError } from "../../../infra/feeds/service.ts";
import { ROOT } from "../../support/build.ts";
import { acknowledgement, publication, reply, timeSeries } from "./replies.ts";

const RECORDED = join(ROOT, "../shared/data/feeds");
const HOURS = { start: "2026-03-02T00:00Z", end: "2026-03-02T04:00Z" };

const firsts = ({ rows }) => rows.map(({ values }) => values[0]);
const minutes = ({ rows }) => rows.map(({ startMs, endMs }) => (endMs - startMs) / 60_000);
const entsoe = (...series) => readEntsoe(reply(publication(...series.map((one) => timeSeries({ ...HOURS, ...one })))));

test("every zone's code has the check character that EIC prescribes", () => {
  const alphabet = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-";
  for (const code of Object.values(ZONE_CODES)) {
    const sum = [...code.slice(0, 15)].reduce((all, letter, at) => all + alphabet.indexOf(letter) * (16 - at), 0);
    expect(code.slice(0, 15) + alphabet[36 - ((sum - 1) % 37)]).toBe(code);
  }
  expect(["de", "DE_LU", "se_4", "10YBE----------2", "Mars"].map(zoneName)).toEqual([
    ...["DE-LU", "DE-LU", "SE4", "BE"],
    undefined,
  ]);
});

describe("ENTSO-E", () => {
  test("a missing position repeats the last price to the period's end under A03, and is a gap under A01", () => {
    expect(firsts(entsoe({ points: { 1: 10, 3: -5 } }))).toEqual([10, 10, -5, -5]);
    expect(firsts(entsoe({ points: { 1: 10, 3: -5 }, curve: "A01" }))).toEqual([10, -5]);
  });

  test("the coupled day-ahead auction is taken whatever its resolution and place", () => {
    for (const [own, other] of [
      ["PT15M", "PT60M"],
      ["PT60M", "PT15M"],
    ]) {
      const read = entsoe(
        { points: { 1: 2 }, sequence: 2, resolution: other },
        { points: { 1: 7 }, contract: "A07", resolution: "PT15M" },
        { points: { 1: 1 }, sequence: 1, resolution: own },
      );
      expect(new Set(firsts(read))).toEqual(new Set([1]));
    }
  });

  test("an acknowledgement is told apart by its text", () => {
    expect(readEntsoe(reply(acknowledgement("No matching data found"))).rows).toEqual([]);
    expect(() => readEntsoe(reply(acknowledgement("Authentication failed.")))).toThrow("Check ENTSOE_TOKEN");
    expect(() => readEntsoe(reply(acknowledgement("Too long"), 400))).toThrow('answered 400: "Too long"');
    expect(() => readEntsoe(reply("<h1>Blocked by policy</h1>", 403))).toThrow('answered 403: "Blocked by policy"');
  });

  test("a reply that is cut short anywhere is refused, never half read", () => {
    const whole = publication(timeSeries({ ...HOURS, points: { 1: 10, 3: -5 } }));
    const cut = fc.property(fc.nat(whole.length - 1), (length) => {
      expect(() => readEntsoe(reply(whole.slice(0, length)))).toThrow(FeedError);
    });
    fc.assert(cut, { seed: 1 });
  });
});

test("Energy-Charts' prices last until the next, across a change of step but not across a gap", () => {
  const read = (stamps) =>
    readEnergyCharts(reply({ unix_seconds: stamps.map((m) => m * 60), price: stamps, unit: "EUR / MWh" }));
  expect(minutes(read([0, 60, 120, 135, 150]))).toEqual([60, 60, 15, 15, 15]);
  expect(minutes(read([0, 15, 45, 60]))).toEqual([15, 15, 15, 15]);
  expect(read([0]).units).toEqual(["EUR/MWh"]);
  expect(() => readEnergyCharts(reply({ data: [] }))).toThrow("something other than");
  expect(() => readEnergyCharts(reply({ unix_seconds: [0], price: [80], unit: "No Unit" }))).toThrow("is no unit");
});

test("Open-Meteo's radiation moves to the hour that it describes, and wind stays", () => {
  const hourly = { time: [0, 3600, 7200], wind_speed_10m: [1, null, 3], shortwave_radiation: [10, 20, 30] };
  const sent = reply({ hourly, hourly_units: { wind_speed_10m: "km/h", shortwave_radiation: "W/m²" } });
  expect(readOpenMeteo(sent, ["wind_speed_10m", "shortwave_radiation"]).rows.map(({ values }) => values)).toEqual([
    [1, 20],
    [null, 30],
    [3, null],
  ]);
  expect(() => readOpenMeteo(sent, ["wind"])).toThrow('sent no "wind"');
  expect(() => readOpenMeteo(reply({ error: true, reason: "Bad latitude" }, 400), [])).toThrow("Bad latitude");
});

describe.skipIf(!existsSync(RECORDED))("recorded replies (skipped where ../shared/data is absent)", () => {
  const recorded = (name, status = 200) => ({ status, bytes: readFileSync(join(RECORDED, name)) });

  test("ENTSO-E", () => {
    const belgium = readEntsoe(recorded("entsoe-be-mixed.xml"));
    expect(minutes(belgium)).toEqual([...Array(192).fill(15), ...Array(24).fill(60)]);
    expect(firsts(readEntsoe(recorded("entsoe-de-two-sequences.xml"))).slice(0, 3)).toEqual([67.04, 63.97, 62.83]);
    expect(readEntsoe(recorded("entsoe-a01.xml")).rows).toHaveLength(48);
    expect(readEntsoe(recorded("entsoe-no-data.xml")).rows).toEqual([]);
    expect(() => readEntsoe(recorded("entsoe-401.html", 401))).toThrow("refused the token");
  });

  test("Energy-Charts and Open-Meteo", () => {
    const prices = readEnergyCharts(recorded("energy-charts-price.json"));
    expect([firsts(prices)[0], prices.credit]).toEqual([92.85, expect.stringContaining("CC BY 4.0")]);
    const { units, rows } = readOpenMeteo(recorded("open-meteo-forecast.json"), ["wind_speed_10m"]);
    expect([units, rows[0].startMs, rows[0].values]).toEqual([["km/h"], Date.parse("2026-03-01T23:00Z"), [4.3]]);
  });
});
