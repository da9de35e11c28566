/** Plant that has no kind of its own, under the names that engineers give it, with the way to write it. */

const converter = (fields: string): string => `kind: converter, ${fields}`;
const store = (carrier: string): string =>
  `kind: store, carrier: ${carrier}, capacityKwh: 900, maxKw: 200, efficiency: 0.95`;

/** The first that matches counts, so stores come before the units that fill them. */
const RECIPES: [name: RegExp, fields: string, remark?: string][] = [
  [/^ice|(cold|chilled|cooling).*(stor|tank)/, store("cold")],
  [/(hydrogen|h2).*(stor|tank)/, store("hydrogen")],
  [/tank|buffer|accumulator|thermalstor/, "kind: heatStore, capacityKwh: 900, maxKw: 200, efficiency: 0.98"],
  [/^b?ess$|^storage$|flywheel|pumpedhydro/, "kind: battery, capacityKwh: 400, maxKw: 200, efficiency: 0.95"],
  [/^store$/, store("cold")],
  [
    /heatpump|^[ag]shp$|^converter$/,
    converter("from: electric, to: heat, efficiency: 3.2, maxKw: 300"),
    "Its efficiency is the COP, and its maxKw the heat that it makes.",
  ],
  [/absorption/, converter("from: heat, to: cold, efficiency: 0.7, maxKw: 300"), "Give the demand as load.cold."],
  [
    /chiller|aircon|cooler|refrigerat/,
    converter("from: electric, to: cold, efficiency: 4, maxKw: 300"),
    "Give the demand as load.cold.",
  ],
  [/electroly[sz]er/, converter("from: electric, to: hydrogen, efficiency: 0.6, maxKw: 60")],
  [/fuelcell/, converter("from: hydrogen, to: electric, efficiency: 0.5, maxKw: 100")],
  [
    /(biomass|wood|pellet|straw|oil).*boiler|^biomass$/,
    converter("from: wood, to: heat, efficiency: 0.85, maxKw: 500"),
    "Price its fuel at the top of the case, as in fuels: {wood: {price: 0.04}}.",
  ],
  [
    /diesel|genset|generator/,
    converter("from: diesel, to: electric, efficiency: 0.4, noLoadKw: 40, minKw: 50, maxKw: 200"),
    "Price its fuel at the top of the case, as in fuels: {diesel: {price: 0.14}}.",
  ],
  [/chp|cogen|engine|microturbine/, "kind: gasTurbine, minKw: 150, maxKw: 300, efficiency: 0.38, heatRecovery: 0.7"],
  [/^pv|photovolt|solarp/, "kind: solar, capacityKw: 90, history: {file: roof.csv, column: kW}"],
  [/wind(turbine|farm|mill)/, "kind: wind, capacityKw: 500, history: {file: wind.csv, column: kW}"],
  [
    /^evs?\d*$|charger|charging|vehicle|fleet|^(van|car|truck)s?$|^flexible|deferrable|shiftable/,
    'kind: flexibleLoad, maxKw: 88, needs: [{from: "18:00", until: "06:00", kwh: 310}]',
  ],
];

/** How to write a device of this name, if it is one that is known. */
export function deviceAdvice(name: string): string | undefined {
  if (!/^[a-z][\w -]{0,40}$/i.test(name)) return undefined;
  const plain = name.toLowerCase().replace(/[\s_-]/g, "");
  const [, fields, remark] = RECIPES.find(([pattern]) => pattern.test(plain)) ?? [];
  const entry = `Write it in the microgrid's devices, with your own figures: {id: ${name}, ${fields}}`;
  return fields && [`${entry}.`, remark].filter(Boolean).join(" ");
}
