import { expect, test } from "vitest";
import { parse } from "yaml";
import { refusal, resolveSmall } from "./cases.ts";

const NAMES = ["heatPump", "heat_pump", "chiller", "absorptionChiller", "iceStore", "hotWaterTank", "bess", "chp2"];
const MORE = ["electrolyzer", "fuelCell", "pelletBoiler", "genset", "evChargers", "converter", "flexibleLoad"];

test.each([...NAMES, ...MORE])("%s, as a key, gets a way to write it that is valid", (name) => {
  const message = refusal(() => resolveSmall({ [`north.${name}`]: { maxKw: 10 } }));
  expect(message).not.toContain("Did you mean");
  const entry = parse(message.match(/figures: (\{.*?\})\.(?: |$)/)[1]);
  const fuels = { diesel: { price: 0.14 }, wood: { price: 0.04 } };
  const devices = [entry, { id: "h2", kind: "store", carrier: "hydrogen", capacityKwh: 9, maxKw: 9, efficiency: 1 }];
  const { microgrids } = resolveSmall(
    { fuels, "north.devices": devices, "north.load.cold": 0, "north.load.electric": 300, "south.load.electric": 300 },
    "2025-03-12",
  );
  expect(microgrids[0].microgrid.devices.map(({ id }) => id)).toContain(name);
});

test("an unknown kind gets the same advice, and a misspelt one still gets its name", () => {
  const asKind = (kind) => refusal(() => resolveSmall({ "north.devices": [{ id: "a", kind, maxKw: 10 }] }));
  expect(asKind("heatPump")).toMatch(
    /kind.*"heatPump" is no kind of its own.*kind: converter, from: electric, to: heat/,
  );
  expect(asKind("toaster")).toContain("must be one of gasTurbine");
  expect(refusal(() => resolveSmall({ "north.heatDmup": {} }))).toContain('Did you mean "heatDump"?');
});
