import { expect, test } from "vitest";
import { advise } from "../../core/advice/index.ts";
import { scheduleCsv } from "../../core/plan/csv.ts";
import { DAY, hours, MARKET, planned, replanned, solver } from "../core/control/planned.ts";
import { fourMicrogrids, releasedPlan } from "../report/samples.ts";
import { page } from "./markdown.ts";

const [csvPart, jsonPart] = page("docs/plan.md").split("## schedule.csv")[1].split("## plan.json");
const namesIn = (text) => Array.from(text.matchAll(/`([^`]+)`/g), ([, name]) => name);
const rowNames = (text) => Array.from(text.matchAll(/^\| (.*?) \|/gm), ([, cell]) => namesIn(cell)).flat();

const band = (kw) => ({ forecast: kw, lower: kw * 0.8, upper: kw * 1.2, budgetHours: 1 });
const spec = {
  prices: MARKET,
  microgrids: [
    {
      id: "a",
      prices: { gas: 0.5 },
      load: { electric: band(300), heat: band(100), cold: 20 },
      grid: { maxKw: 200, lockDirection: true, peakCharge: { price: 1 } },
      devices: [
        { id: "dev1", kind: "gasTurbine", maxKw: 150, efficiency: 0.4, heatRecovery: 0.5, startCost: 1 },
        { id: "dev2", kind: "converter", from: "electric", to: "cold", efficiency: 4, maxKw: 50 },
        { id: "dev3", kind: "battery", capacityKwh: 50, maxKw: 20, efficiency: 1, responds: true },
        {
          id: "dev4",
          kind: "flexibleLoad",
          maxKw: 5,
          shortfallPrice: 1,
          needs: [{ from: "21:00", until: "23:00", kwh: 20 }],
        },
        { id: "dev5", kind: "wind", ...band(50) },
        { id: "dev6", kind: "gasBoiler", maxKw: 200, efficiency: 0.9 },
      ],
    },
    { id: "b", load: { electric: hours(10) }, grid: { maxKw: 100 } },
  ],
  tieLines: [{ from: "a", to: "b", maxKw: 10, responds: true }],
};
const rich = advise(solver, planned(spec, DAY));
const broken = { a: { devices: { dev1: { available: false }, dev6: { available: false } } } };
const sunny = { id: "a", load: {}, devices: [{ id: "dev1", kind: "solar", forecast: 10 }], grid: { maxKw: 100 } };
const selling = planned(
  {
    prices: MARKET,
    carbon: { price: 0.1, paid: false, gridKgPerKwh: 0.4 },
    microgrids: [sunny],
  },
  DAY,
);
const plans = [rich, selling, advise(solver, replanned(spec, rich, "20:00", broken)), fourMicrogrids(), releasedPlan()];

/** A name as the reference spells it, with the ids of devices and carriers replaced. */
const general = (name) =>
  name
    .replace(/(?<=^|\.)(dev\d|gasTurbine|gasBoiler|electricBoiler|battery|wind)(?=[A-Z])/, "DEVICE")
    .replace(/(?<=^|\.)(electric|heat|cold)(?=Load|Unserved|Surplus)/, "CARRIER");

test("every column of schedule.csv is in the reference", () => {
  const columns = plans.flatMap((plan) => scheduleCsv(plan).split(/\r?\n/)[0].split(","));
  const names = new Set(
    columns.map((name) =>
      name.endsWith(".flowKw") ? "FROM>TO.flowKw" : general(name.split(".").at(-1).replace(/"$/, "")),
    ),
  );
  expect([...names, "step"].sort()).toEqual(rowNames(csvPart).sort());
});

/** Each section's heading names the places that its rows are fields of. */
const documented = jsonPart.split(/^### /m).flatMap((section) => {
  const places = namesIn(section.split("\n")[0]).map((place) => `${place}.`);
  return (places.length > 0 ? places : [""]).flatMap((place) => rowNames(section).map((name) => place + name));
});

/** Parts that the reference describes by a link to another page. */
const LINKED =
  /^(prices|carbon|yardstick|microgrids\.(prices|endState)|control\.(market|microgrids\.\*\.(site|worth|values)))$/;
const BY_NAME = /^(savingParts|microgrids\.(load|schedule|balance|expectedCosts|worstDay)|control\.microgrids)$/;

function fieldsOf(value, path = "") {
  if (Array.isArray(value) && typeof value[0] === "object") return value.flatMap((item) => fieldsOf(item, path));
  if (Array.isArray(value) && value.length === 0) return [];
  if (typeof value !== "object" || value === null || Array.isArray(value) || LINKED.test(path)) return [general(path)];
  return Object.entries(value).flatMap(([key, inner]) =>
    fieldsOf(inner, `${path && `${path}.`}${BY_NAME.test(path) ? "*" : key}`),
  );
}

test("every field of these plans is in the reference, at its place", () => {
  const fields = new Set(plans.flatMap((plan) => fieldsOf(JSON.parse(JSON.stringify(plan)))));
  expect([...fields].filter((field) => !documented.includes(field))).toEqual([]);
  expect(fields.size).toBeGreaterThan(200);
});
