/** Changes to a case's data, written as in YAML: `battery.capacityKwh: 1000, grid.maxKw: 600`. */
import { isMap, isNode, parseDocument } from "yaml";
import { InputError } from "../errors.ts";
import { isObject } from "./faults.ts";

type Part = Record<string, unknown>;

/** A copy of the data with the changes made. A value of null removes a field or a device. */
export function vary(data: unknown, changes: string): unknown {
  const refuse = (cause: string) => new InputError(`--vary "${changes}"  ${cause}`);
  // By way of JSON, so that parts which the file shares through an anchor come apart.
  const copy = JSON.parse(JSON.stringify(data));
  const entries = entriesIn(changes);
  if (!entries) throw refuse('Write it as "field: value", with commas between several, such as "battery.maxKw: 400".');
  for (const [path, value] of entries) {
    const keys = path.split(".");
    const places = placesOf(copy, keys);
    if (places.length === 0) throw refuse(`The case has no ${keys.slice(0, -1).join(".") || path}.`);
    if (places.length > 1) throw refuse(`Several microgrids have ${keys[0]}. Begin with the id of one.`);
    const [[parent, key]] = places;
    const index = Array.isArray(parent) ? parent.indexOf(childOf(parent, key)) : -1;
    if (Array.isArray(parent) && index < 0) throw refuse(`The case has no ${path}.`);
    if (Array.isArray(parent)) parent.splice(index, 1, ...(value === null ? [] : [value]));
    else if (value === null && !Object.hasOwn(parent, key)) throw refuse(`The case has no ${path}.`);
    else if (value === null) delete parent[key];
    else Object.defineProperty(parent, key, { value, enumerable: true, writable: true, configurable: true });
  }
  return copy;
}

/** The same data with each file's name passed through `rename`. */
export function withFilesAt(data: unknown, rename: (file: string) => string): unknown {
  const renamed = (file: unknown): unknown => (typeof file === "string" ? rename(file) : file);
  const text = JSON.stringify(data, (key, value) =>
    key !== "file" && key !== "urdb" ? value : Array.isArray(value) ? value.map(renamed) : renamed(value),
  );
  return JSON.parse(text);
}

function entriesIn(changes: string): [string, unknown][] | undefined {
  try {
    const document = parseDocument(`{${changes}}`);
    // YAML reads "a" and "a=1" as keys with no value, which must not pass for null.
    const isWhole =
      isMap(document.contents) &&
      document.contents.items.every(({ value }) => isNode(value) && value.range?.[0] !== value.range?.[1]);
    const entries = Object.entries(document.toJS());
    return isWhole && document.errors.length === 0 && entries.length > 0 ? entries : undefined;
  } catch {
    return undefined;
  }
}

/** A path may begin at the top of the case, at a microgrid's id, at a microgrid's field or at a device's id. */
function placesOf(root: Part, keys: readonly string[]): [Part, string][] {
  const sites = [root.microgrids].flat().filter(isObject) as Part[];
  const starts: unknown[][] = [[root], [root.microgrids], sites];
  const has = (part: unknown): boolean => childOf(part, keys[0]) !== undefined;
  const found = starts.map((parts) => parts.filter(has)).find((parts) => parts.length > 0);
  const key = keys[keys.length - 1];
  return (found ?? (keys.length === 1 ? [root] : [])).flatMap((start): [Part, string][] => {
    const parent = keys.slice(0, -1).reduce(childOf, start) as Part;
    if (!isObject(parent)) return [];
    return [[!Object.hasOwn(parent, key) && childOf(parent.devices, key) ? (parent.devices as Part) : parent, key]];
  });
}

/** In a list, by id or by place from 0. A microgrid's devices count as its fields. */
function childOf(part: unknown, key: string): unknown {
  if (Array.isArray(part))
    return part.find((entry) => entry?.id === key) ?? (/^\d+$/.test(key) ? part[Number(key)] : undefined);
  if (!isObject(part)) return undefined;
  return Object.hasOwn(part, key) ? Reflect.get(part, key) : childOf(Reflect.get(part, "devices"), key);
}
