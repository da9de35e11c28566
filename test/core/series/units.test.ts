import { expect, test } from "vitest";
import { convertSeries } from "../../../core/series/index.ts";
import { DataFiles } from "../../../infra/files/index.ts";
import { evenly, read } from "../../infra/files/samples.ts";

async function converted(name: string, conversion, minutes = 60) {
  return convertSeries(await read(evenly([90, 90], name, minutes), name), conversion);
}

test.each([
  ["Load", "power", 90],
  ["Load [W]", "power", 0.09],
  ["LOAD (MW)", "power", 90_000],
  ["Load（M W）", "power", 90_000],
  ["Onshore MW", "power", 90_000],
  ["load_mw", "power", 90_000],
  ["LoadMW", "power", 90_000],
  ["mg1.gasTurbineKw", "power", 90],
  ["P / MW", "power", 90_000],
  ["Wärme in MWth", "power", 90_000],
  ["Heat (north) [GJ]", "power", 25_000],
  ["solar [W/kW]", "power", 0.09],
  ["Heat (kBtu/h)", "power", 26.37639],
  ["heat_mmbtu_per_hour", "power", 26_376.39],
  ["HeatMMBtu", "power", 26_376.39],
  ["Heat [Btu/hr]", "power", 0.02637639],
  ["Boiler MBH", "power", 26.37639],
  ["Gas (therms)", "power", 2637.639],
  ["Heat [Gcal/h]", "power", 104_670],
  ["heat_gj", "power", 25_000],
  ["Heat (MJ/h)", "power", 25],
  ["Heat [J](Hourly)", "power", 0.000025],
  ["Cooling (tons)", "power", 316.51668],
  ["Gas ($/ccf)", "gasPrice", 90 / 2.831685],
  ["Gas [$/Dth]", "gasPrice", 900 / 293.071],
  ["Price", "energyPrice", 90],
  ["Price (EUR/MWh)", "energyPrice", 0.09],
  ["DE/LU [€/MWh] Originalauflösungen", "energyPrice", 0.09],
  ["price_eur_per_mwh", "energyPrice", 0.09],
  ["PriceEurMwh", "energyPrice", 0.09],
  ["Price per MWh", "energyPrice", 0.09],
  ["LBMP ($/MWHr)", "energyPrice", 0.09],
  ["Fiyat (TRY/MWh)", "energyPrice", 0.09],
  ["Preis [ct/kWh]", "energyPrice", 0.9],
  ["Rate (p/kWh inc. VAT)", "energyPrice", 0.9],
  ["Price per kWh (p)", "energyPrice", 0.9],
  ["Tariff [£/kWh]", "energyPrice", 90],
  ["Gas (ct/m³)", "gasPrice", 0.9],
  ["Gas (EUR/MWh)", "gasPrice", 0.9],
  ["Intensity [kg_CO2/kWh]", "carbonIntensity", 90],
  ["Intensity gCO₂eq/kWh (direct)", "carbonIntensity", 0.09],
  ["intensity_g_co2_per_kwh", "carbonIntensity", 0.09],
  ["Intensity (t/MWh)", "carbonIntensity", 90],
  ["wind (km/h)", "weather", 25],
  ["wind (kn)", "weather", 46.3],
  ["air (°F)", "weather", 290 / 9],
  ["humidity (%)", "weather", 90],
  ["sun [W/m2]", "weather", 90],
])("90 under %j, as %s, is %d", async (name, quantity, expected) => {
  expect((await converted(name, { quantity, gasKwhPerM3: 10 })).values[0]).toBeCloseTo(expected, 9);
});

test("energy per step is divided by the step, and power is not", async () => {
  expect([...(await converted("Load (kWh)", { quantity: "power" }, 15)).values]).toEqual([360, 360]);
  expect([...(await converted("Load (kW)", { quantity: "power" }, 15)).values]).toEqual([90, 90]);
});

test("the option overrides the header, and scale comes before add, after conversion", async () => {
  const series = await converted("Load (kW)", { quantity: "power", unit: "MW", scale: 2, add: 1 });
  expect(series.values[0]).toBe(180_001);
});

test("a share is a share of capacity", async () => {
  expect((await converted("Power (%)", { quantity: "power", capacityKw: 400 })).values[0]).toBe(360);
});

test.each([
  "time,v\n,MW\n2024-03-13 23:00,1",
  "Unit: MW\ntime,v\n2024-03-13 23:00,1",
  "Output in MW\ntime,v\n2024-03-13 23:00,1",
  "# Units: time in UTC, w in kW, v in MW\ntime,w,v\n2024-03-13 23:00,1,1",
  "Meter,Unit\n7,MW\n\ntime,v\n2024-03-13 23:00,1",
  "time,v\n2024-03-13 23:00,1\n\nv: output (MW)",
  "time,v,unit\n2024-03-13 23:00,1,MW",
  "time,v\n2024-03-13 23:00,1 MW",
  "Operator;;Output by site (MW);\n\ntime;v\n2024-03-13 23:00;1",
  "Mill of 900 kW, output 2024 MW\ntime,v\n2024-03-13 23:00,1",
])("the unit is found outside the name in %j", async (content) => {
  expect((await read(content)).unit).toBe("MW");
});

test("a unit of something else is refused, and a doubtful one is noted", async () => {
  await expect(converted("Load (EUR/MWh)", { quantity: "power" })).rejects.toThrow(/converted to kW.*--unit/);
  await expect(converted("Load (1000 kWh)", { quantity: "power" })).rejects.toThrow(/converted to kW/);
  await expect(converted("Sun (W/m2)", { quantity: "power" })).rejects.toThrow(/converted to kW/);
  await expect(converted("Gas (m³)", { quantity: "power" })).rejects.toThrow(/converted to kW/);
  await expect(converted("Load", { quantity: "power", unit: "horses" })).rejects.toThrow(/"horses"/);
  expect((await converted("Load (north)", { quantity: "power" })).notes.join()).toMatch(/not a known unit/);
  expect((await converted("Block W", { quantity: "power" })).notes.join()).toMatch(/taken to be "W"/);
});

test("a title's unit counts only for the quantity that it suits", async () => {
  const under = async (title: string, quantity) =>
    convertSeries(await read(`${title}\n${evenly([90, 90])}`), { quantity }).values[0];
  expect(await under("Load (MW) and price (EUR/MWh)", "power")).toBe(90_000);
  expect(await under("Load (MW) and price (EUR/MWh)", "energyPrice")).toBe(0.09);
  expect(await under("Hourly energy (MWh)", "energyPrice")).toBe(90);
  expect(await under("Wind farm 2 MW\nRated power (MW);2", "power")).toBe(90);
  await expect(under("Load (MW) and solar (kW)", "power")).rejects.toThrow(/"MW" and "kW".*--unit/);
});

test.each([
  ["v;unit", ["800;kW", "1.2;MW", "250;kWh"]],
  ["v", ["800 kW", "1.2 MW", "250000 Wh"]],
])("a unit that changes between rows is followed, under %s", async (header, cells) => {
  const series = convertSeries(await read(evenly(cells, header, 15)), { quantity: "power" });
  expect([...series.values]).toEqual([800, 1200, 1000]);
});

test("units that cannot be told or converted are refused", async () => {
  await expect(read(evenly(["80;EUR/MWh", "900;SEK/MWh"], "v;unit"))).rejects.toThrow(/:3 +The unit changes/);
  for (const name of [
    "Heat (MBtu/h)",
    "heat_mbtu",
    "Steam (t/h)",
    "Q (kvarh)",
    "Load (thousand kWh)",
    "Bezug in Mio. kWh",
    "use_thousands_of_kwh",
    "Use ('000 kWh)",
  ]) {
    await expect(converted(name, { quantity: "power" })).rejects.toThrow(/cannot be converted/);
  }
});

test("the only column is found though each of its cells carries the unit", async () => {
  const file = "time,usage\n2024-03-12 00:00,2.5 kWh\n2024-03-12 00:30,3.5 kWh";
  const files = new DataFiles("/", async () => Buffer.from(file));
  const series = await files.column({ file: "data.csv" }, undefined, "UTC");
  expect([...convertSeries(series, { quantity: "power" }).values]).toEqual([5, 7]);
});

test("exports that are pasted together keep their own units", async () => {
  const file = ["kW", "MW", "kW"].map((unit, hour) => `time,v [${unit}]\n2024-03-12 0${hour}:00,2`).join("\n");
  expect([...(await read(file)).values]).toEqual([2, 2000, 2]);
});
