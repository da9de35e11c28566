import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { leeway, ROOT, tempFolder } from "../support/index.ts";

const CAMPUS = join(ROOT, "../shared/cases/campus.yaml");

test.skipIf(!existsSync(CAMPUS))(
  "the JSON of a real case is itself a valid case, anywhere (needs ../shared)",
  async () => {
    const first = await leeway(["check", CAMPUS, "--day", "2013-06-01", "--json"]);
    const { microgrids, prices } = JSON.parse(first.stdout);
    // b77_electricity_2019.csv has 139.0 kWh at 2019-06-01 00:00, and the case scales it by 2.5.
    expect(microgrids[0].load.electric[0]).toBeCloseTo(139.0 * 2.5, 9);
    expect(prices.gas).toEqual(Array(24).fill(0.5089));

    const copy = join(tempFolder(), "copy.json");
    writeFileSync(copy, first.stdout);
    const second = await leeway(["check", copy, "--day", "2013-06-01"]);
    expect(second.status).toBe(0);
    expect(second.stdout).toContain("is valid for 2013-06-01 (UTC): 24 steps of 60 minutes.");
  },
);
