/** Okabe and Ito's palette, which people with any common colour blindness can tell apart, and some of Paul Tol's. */
export const LIGHT = {
  paper: "#ffffff",
  ink: "#1b2733",
  muted: "#5c6873",
  grey: "#8a949e",
  paleGrey: "#cfd5db",
  sky: "#56b4e9",
  paleSky: "#c5e4f7",
  blue: "#0072b2",
  green: "#009e73",
  yellow: "#f0e442",
  orange: "#e69f00",
  vermilion: "#d55e00",
  pink: "#cc79a7",
  indigo: "#332288",
  wine: "#882255",
};

/** Those that would be lost on a dark page, or glare there. */
export const DARK = {
  paper: "#141a20",
  ink: "#e6ebf0",
  muted: "#a3aeb9",
  paleGrey: "#4a545e",
  paleSky: "#24465e",
  blue: "#3d93dd",
  indigo: "#6f55e0",
  wine: "#b8487f",
};

/** For a page, whose style sets each variable for the reader's scheme. */
export const COLOURS = { ...LIGHT, ...Object.fromEntries(Object.keys(DARK).map((name) => [name, `var(--${name})`])) };

const KNOWN = new Map([
  ["wind", COLOURS.sky],
  ["solar", COLOURS.yellow],
  ["grid", COLOURS.blue],
  ["tieLines", COLOURS.green],
  ["gasTurbine", COLOURS.vermilion],
  ["gasBoiler", COLOURS.orange],
  ["electricBoiler", COLOURS.indigo],
  ["battery", COLOURS.pink],
  ["heatStore", COLOURS.wine],
  ["heatDump", COLOURS.grey],
  ["unserved", COLOURS.ink],
]);

const SPARE = ["#999933", "#99ddcc", "#996633", "#aa4499", "#ffaabb", "#447777"];

export type Palette = (key: string) => string;

/** One colour for each of a page's devices. The first of a kind takes that kind's, and the rest the spare ones in turn. */
export function paletteFor(keys: readonly string[], kindOf = (key: string) => key): Palette {
  const colours = new Map(keys.map((key) => [key, KNOWN.get(key)]));
  let spares = 0;
  for (const key of [...colours.keys()].filter((one) => !KNOWN.has(one)).sort()) {
    const usual = KNOWN.get(kindOf(key));
    colours.set(key, usual && ![...colours.values()].includes(usual) ? usual : SPARE[spares++ % SPARE.length]);
  }
  return (key) => colours.get(key) ?? KNOWN.get(key) ?? COLOURS.grey;
}

/** Shade `index` of `shades`, from light to dark, for things that have an order. */
export function shade(hue: "warm" | "cool", index: number, shades: number): string {
  const depth = shades > 1 ? index / (shades - 1) : 0.5;
  const degrees = hue === "warm" ? 44 - 34 * depth : 200 + 15 * depth;
  return `hsl(${Math.round(degrees)}, 80%, ${Math.round(76 - 42 * depth)}%)`;
}
