import { z } from "zod";
import { fileSeriesSchema } from "../series/spec.ts";
import { figure } from "./faults.ts";
import { DOLLAR_LIKE, LOAD_OVER_SUPPLY, POWER_OVER_USE, PRICE_OVER_GAS } from "./likely-mistakes.ts";
import { CASE_LIMITS } from "./limits.ts";
import { caseSchema } from "./schema.ts";

type Schema = z.core.JSONSchema.JSONSchema;

/** One table of the page. Fields of the same form, such as `battery` and `heatStore`, share one. */
interface Section {
  paths: string[];
  schema: Schema;
}

const OPENING = `# Case reference

<!-- Generated from core/case/schema.ts by \`npm run docs\`. -->

A case is one YAML or JSON file, in any common encoding. Paths are relative to it, and unknown keys are refused.
Power is in kW, prices are per kWh unless a field says otherwise, and every share is a fraction.
\`leeway check\` validates a case without solving it.

For completion and checks in an editor, point it at [case.schema.json](../case.schema.json), as the first line of the
case that \`leeway init\` writes does.

## Units

Any number may carry its unit, in quotes: \`"2 MW"\`, \`"1.5 MWh"\`, \`"45 EUR/MWh"\`, \`"12 ct/kWh"\`, \`"80 EUR/t"\`,
\`"50 kW/min"\`, \`"30 min"\`, \`"90 %"\`. It is converted to the field's own unit; gas goes between kWh and m³ by
\`gasKwhPerM3\`. A unit that does not suit the field is refused, and so is a currency other than the case's. A case with no
\`currency\` takes the one that its numbers name.

## Series

| form | means |
|---|---|
| \`120\` | The same value in every step. |
| \`[120, 118, …]\` | One value per step. With a day, 24 values are taken by the local clock, at any step length and on days of 23 or 25 hours. So are 48 or 96, at steps that short. |
| \`{feed, zone, …}\`, \`{url, column, …}\` | Prices from a service, or any table behind an address: see [Feeds](data.md#feeds). |
| \`{rates, tax, …}\` | For a price: a [tariff](site.md#tariff). A price from a file or a feed takes the same fields. |
| \`{file, column, …}\` | A column of a [data file](data.md), with the fields below. Finer data is averaged and coarser data held. |

A case with no file in it needs no day. Its horizon is then the length of its arrays, at most a week, or 24 hours if
it has none. Only electricity prices may be negative; a power from a file that is below zero by at most 2 % of the
day's peak is read as 0.`;

const CLOSING = `## Likely mistakes

These are refused before any solve. "Typical" is the median size of a series' values that are not zero.

| field | refused when | likely cause |
|---|---|---|
| any price | Its typical value per kWh is above \`prices.unserved\`. | Per MWh or per tonne; or a currency, such as yen, that needs a higher \`unserved\`. |
| \`prices.unserved\` | It is not above the real-time purchase price of every step. | The same. |
| any price in dollars, euros, pounds or francs | It is typically above ${DOLLAR_LIKE.mostPerKwh} per kWh and ${PRICE_OVER_GAS} times the price of gas. The first alone is a warning. | Per MWh. |
| a load | It is typically ${LOAD_OVER_SUPPLY} times what the site could supply. | In W. |
| wind, solar | It is typically ${POWER_OVER_USE} times what the site could use or export. | In W. |
| a wind history | It lies far outside 0 to \`capacityKw\`, or never passes 1 % of it. | A wrong \`unit\`. |
| a share | It is above its range. | A percentage. |
| emission factors, \`gasKwhPerM3\` | They are above what any grid or gas has. | In g, or in MJ. |

These bring a warning, which a unit on the number settles: a gas price that looks as if it were per kWh or per MWh,
beside the currency and the price of electricity; a fuel price that looks per litre; a load that looks in MW.
[Your data](data.md#doubts-and-warnings) has the doubts and warnings about files.

A day-ahead sale price above the purchase price is planned for as a feed-in tariff, and a gainful spread between the two
markets is traded on. In real time a sale earns at most the purchase price. Each of the three brings a warning.

## Limits

| of | at most |
|---|---|
| Size of the file | ${figure(CASE_LIMITS.bytes / 1e6)} MB |
| Microgrids | ${figure(CASE_LIMITS.microgrids)} |
| Entries of \`devices\` | ${figure(CASE_LIMITS.devicesOfOneMicrogrid)} in a microgrid, ${figure(CASE_LIMITS.devices)} in all |
| Tie lines | ${figure(CASE_LIMITS.tieLines)} |
| Keys | ${figure(CASE_LIMITS.keysOfOneMap)} in one map, ${figure(CASE_LIMITS.keys)} in all |
| Values, with aliases expanded | ${figure(CASE_LIMITS.values)}, of which ${figure(2 * CASE_LIMITS.keys)} outside plain lists of numbers |
| YAML aliases | ${figure(CASE_LIMITS.aliases)} |`;

/** The content of docs/case-reference.md. */
export function caseReference(): string {
  const [fileSeries, root] = [fileSeriesSchema, caseSchema].map((schema) => z.toJSONSchema(schema, { io: "input" }));
  const sections = new Map<string, Section>();
  collectSections(root, "", sections);
  return `${[OPENING, table(fileSeries), ...[...sections.values()].map(sectionText), CLOSING].join("\n\n")}\n`;
}

function collectSections(schema: Schema, path: string, sections: Map<string, Section>): void {
  if (isSeries(schema) || schema.properties?.feed) return;
  if (schema.items) collectSections(schema.items as Schema, `${path}[]`, sections);
  for (const form of schema.anyOf ?? []) collectSections(form, path, sections);
  if (!schema.properties) return;
  const key = JSON.stringify(schema.properties);
  sections.set(key, { paths: [...(sections.get(key)?.paths ?? []), path], schema });
  for (const [name, field] of Object.entries(schema.properties)) {
    collectSections(field as Schema, path ? `${path}.${name}` : name, sections);
  }
}

function sectionText({ paths, schema }: Section): string {
  const names = paths.filter(Boolean).map((path) => `\`${path.replace("microgrids[].", "")}\``);
  const level = paths[0].includes(".") ? "###" : "##";
  return `${level} ${[schema.title, names.join(", ")].filter(Boolean).join(": ")}\n\n${table(schema)}`;
}

function table({ properties = {}, required = [] }: Schema): string {
  const rows = Object.entries(properties as Record<string, Schema>).map(([name, field]) => {
    const fallback = field.default === undefined || typeof field.default === "object" ? "" : `\`${field.default}\``;
    return `| \`${name}\` | ${typeName(field)} | ${required.includes(name) ? "required" : fallback} | ${field.description ?? ""} |`;
  });
  return ["| field | type | default | meaning |", "|---|---|---|---|", ...rows].join("\n");
}

function typeName(schema: Schema): string {
  if (isSeries(schema)) return "series";
  if (schema.anyOf) return [...new Set(schema.anyOf.map(typeName))].join(" or ");
  if (schema.enum) return schema.enum.map((value) => `\`${value}\``).join(" or ");
  if (schema.type === "number" || schema.type === "integer") return [schema.type, bounds(schema)].join(" ").trim();
  return { string: "text", boolean: "boolean", array: "list" }[String(schema.type)] ?? "map";
}

function bounds({ minimum, exclusiveMinimum, maximum, exclusiveMaximum }: Schema): string {
  const limits = { "≥": minimum, ">": exclusiveMinimum, "≤": maximum, "<": exclusiveMaximum };
  const isStated = (limit: unknown) => typeof limit === "number" && Math.abs(limit) < Number.MAX_SAFE_INTEGER;
  return Object.entries(limits)
    .flatMap(([sign, limit]) => (isStated(limit) ? [`${sign} ${figure(Number(limit))}`] : []))
    .join(", ");
}

function isSeries({ anyOf = [] }: Schema): boolean {
  return ["number", "array", "object"].every((type) => anyOf.some((form) => form.type === type));
}
