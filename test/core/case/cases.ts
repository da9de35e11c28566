import { horizonOf } from "../../../core/case/lay.ts";
import { parseCaseText } from "../../../core/case/parse.ts";
import { resolveCase } from "../../../core/case/resolve.ts";
import { validateCase } from "../../../core/case/validate.ts";

/** A small valid case, with each dotted path in `changes` set to a new value, or removed by `undefined`. */
export function smallCase(changes = {}) {
  const microgrid = (id) => ({
    id,
    load: { electric: [300, 400, 500], heat: 100 },
    wind: { forecast: 200, lower: 100, upper: 300 },
    grid: { maxKw: 800 },
    gasBoiler: { maxKw: 400, efficiency: 0.9 },
  });
  const data = {
    prices: { dayAhead: { buy: 0.1, sell: 0.04 }, realTime: { buy: 0.2, sell: 0.02 }, gas: 0.5 },
    microgrids: [microgrid("north"), microgrid("south")],
    tieLines: [{ from: "north", to: "south", maxKw: 200 }],
  };
  for (const [path, value] of Object.entries(changes)) {
    const keys = path.replace("north", "microgrids.0").replace("south", "microgrids.1").split(".");
    const last = keys.pop();
    const parent = keys.reduce((part, key) => (part[key] ??= {}), data);
    if (value === undefined) delete parent[last];
    else parent[last] = structuredClone(value);
  }
  return data;
}

export function resolveText(text, day = null) {
  const source = validateCase(parseCaseText(text, "case.yaml"), "case");
  return resolveCase(source, horizonOf(source, day), new Map());
}

export function resolveSmall(changes = {}, day = null) {
  return resolveText(JSON.stringify(smallCase(changes), null, 2), day);
}

/** The message of the InputError that `work` must throw. */
export function refusal(work) {
  try {
    work();
  } catch (error) {
    if (error.name === "InputError") return error.message;
    throw error;
  }
  throw new Error("The input was accepted.");
}
