import fc from "fast-check";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { refusal, resolveText, smallCase } from "./cases.ts";

const YAML = `prices: {gas: 0.5}
microgrids:
  - id: a
    load: {heat: 10}
    gasBoiler: &boiler
      maxKw: 400
      efficiency: 0.9
  - id: b
    load: {heat: 20}
    gasBoiler: {<<: *boiler, maxKw: 50}
`;

test("YAML and JSON give the same problem, however they are laid out", () => {
  const problemIn = (text) => {
    const { market, microgrids } = resolveText(text);
    return [market, microgrids.map(({ microgrid }) => microgrid)];
  };
  const yaml = stringify(smallCase());
  const forms = [JSON.stringify(smallCase(), null, "\t"), yaml.replaceAll("\n", "\r\n"), yaml.replaceAll("\n", "\r")];
  forms.push(yaml.replaceAll(" ", "\u00a0"));
  for (const text of forms) expect(problemIn(text)).toEqual(problemIn(yaml));
});

test("a merge key copies a device and lets one field differ", () => {
  expect(resolveText(YAML).microgrids[1].microgrid.devices).toMatchObject([
    { id: "gasBoiler", maxKw: Array(24).fill(50), efficiency: Array(24).fill(0.9) },
  ]);
});

test("a fault names the line of its field, and a missing field the line of its parent", () => {
  expect(refusal(() => resolveText(YAML.replace("maxKw: 400", "maxKw: -1")))).toBe(
    "case.yaml:6  microgrids[a].gasBoiler.maxKw: must be at least 0, not -1.",
  );
  expect(refusal(() => resolveText(YAML.replace("      maxKw: 400\n", "")))).toBe(
    "case.yaml:5  microgrids[a].gasBoiler.maxKw: is missing.",
  );
});

test.each([
  ["a repeated key", "name: a\nname: b\n", /^case.yaml:2 .*given twice/],
  ["a tab", "prices:\n\tgas: 1\n", /^case.yaml:2 .*spaces, not tabs/],
  ["a second document", `${YAML}---\nname: b\n`, /^case.yaml:11 .*one document/],
  ["an alias with no anchor", "name: a\nprices: *tariff\n", /^case.yaml:2 .*\*tariff has no anchor/],
  ["JSON cut short", '{"microgrids": [{"id": "a"', /^case.yaml:1 {2}Not valid YAML or JSON/],
  ["an unknown tag", "name: !include other.yaml\n", /^case.yaml:1 .*!include/],
  ["a code fence", `\`\`\`yaml\n${YAML}`, /^case.yaml:1 .*code fence/],
  ["a comment in JSON", '{\n  // prices\n  "name": "a"}', /^case.yaml:2 .*starts with #/],
  ["a damaged character", `${YAML}name: S\ufffdd`, /^case.yaml:11 .*damaged character/],
  ["an empty file", "# nothing yet\n", /^case.yaml:1 {2}the case: is empty/],
  ["a table", "time,load\n1,2\n", /the case: must be a map/],
  ["an infinite number", YAML.replace("400", ".inf"), /maxKw: must be a number, .*not Infinity/],
  ["a decimal comma", YAML.replace("0.9", "0,9"), /efficiency: must be a number, .*not "0,9".*decimal point/],
  ["a decimal comma in braces", YAML.replace("0.5", "0,5"), /prices.5: .*decimal comma/],
  ["a case that holds itself", "prices: &p {gas: *p}\n", /aliases expanded/],
  ["deep nesting", `${"[".repeat(20_000)}${"]".repeat(20_000)}`, /nested too deeply/],
])("%s is refused with its cause", (_, text, message) => {
  expect(refusal(() => resolveText(text))).toMatch(message);
});

test("aliases that multiply are refused, while a large group may share its devices", () => {
  const levels = Array.from({ length: 9 }, (_, n) => `l${n + 1}: &l${n + 1} [${Array(9).fill(`*l${n}`)}]`);
  expect(refusal(() => resolveText(["l0: &l0 [1]", ...levels].join("\n")))).toMatch(/aliases/);
  const more = Array.from({ length: 200 }, (_, n) => `  - {id: m${n}, load: {heat: 1}, gasBoiler: *boiler}\n`);
  expect(resolveText(YAML + more.join("")).microgrids).toHaveLength(202);
  expect(refusal(() => resolveText(`a: &a 1\nb: [${Array(10_001).fill("*a")}]`))).toMatch(
    /at most 10,000 YAML aliases/,
  );
});

test("damaged text is either read or refused with a place, and never crashes the reader", () => {
  const junk = fc.string({ unit: fc.constantFrom(..."{}[]:,-*&!|>#?'\"\n\t <0a"), maxLength: 4 });
  const damage = fc.property(fc.nat(YAML.length), fc.nat(8), junk, (at, cut, text) => {
    try {
      resolveText(YAML.slice(0, at) + text + YAML.slice(at + cut));
    } catch (error) {
      expect(`${error.name} ${error.message}`).toMatch(/^InputError case.yaml[: ]/);
    }
  });
  fc.assert(damage, { seed: 1, numRuns: 400 });
});
