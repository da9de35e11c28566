import { lab, rgb } from "d3";
import { expect, test } from "vitest";
import { DARK, LIGHT, paletteFor } from "../../../report/page/colours.ts";

/** Machado, Oliveira and Fernandes (2009) at full severity, on linear RGB. */
const SIGHTS = {
  normal: [1, 0, 0, 0, 1, 0, 0, 0, 1],
  protanopia: [0.152, 1.053, -0.205, 0.115, 0.786, 0.099, -0.004, -0.048, 1.052],
  deuteranopia: [0.367, 0.861, -0.228, 0.28, 0.673, 0.047, -0.012, 0.043, 0.969],
  tritanopia: [1.256, -0.077, -0.179, -0.078, 0.931, 0.148, 0.005, 0.691, 0.304],
};

const STACKS = [
  ["wind", "solar", "gasTurbine", "electricBoiler", "battery", "grid", "tieLines", "unknown"],
  ["gasTurbine", "gasBoiler", "electricBoiler", "heatStore", "heatDump", "unknown"],
];

function seen(colour, matrix) {
  const { r, g, b } = rgb(colour);
  const light = [r, g, b].map((value) => (value / 255) ** 2.2);
  const channel = (row) => light.reduce((sum, value, column) => sum + value * matrix[3 * row + column], 0);
  return lab(rgb(...[0, 1, 2].map((row) => 255 * Math.max(0, channel(row)) ** (1 / 2.2))));
}

const SCHEMES = { light: LIGHT, dark: DARK };

test.each(Object.keys(SIGHTS).flatMap((sight) => Object.keys(SCHEMES).map((scheme) => [sight, scheme])))(
  "any two parts of a stack differ by a ΔE of 10 or more with %s sight on a %s page",
  (sight, scheme) => {
    const [matrix, palette] = [SIGHTS[sight], paletteFor(STACKS.flat())];
    const colourOf = (key) => palette(key).replace(/var\(--(\w+)\)/, (_, name) => SCHEMES[scheme][name]);
    const alike = STACKS.flatMap((keys) =>
      keys.flatMap((one, index) =>
        keys.slice(0, index).flatMap((other) => {
          const [p, q] = [one, other].map((key) => seen(colourOf(key), matrix));
          return Math.hypot(p.l - q.l, p.a - q.a, p.b - q.b) >= 10 ? [] : [`${one} and ${other}`];
        }),
      ),
    );
    expect(alike).toEqual([]);
  },
);

test("unknown devices get different colours, whatever their order or name", () => {
  const keys = ["fuelCell", "constructor", "chiller"];
  const colours = keys.map(paletteFor(keys));
  expect(new Set(colours).size).toBe(3);
  expect(keys.map(paletteFor(["wind", ...keys.toReversed()]))).toEqual(colours);
});
