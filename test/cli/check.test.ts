import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { codeBlocks, page } from "../docs/markdown.ts";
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

test("an owner's own case is checked with --owner, to which a plain check points", async () => {
  const cwd = tempFolder();
  writeFileSync(join(cwd, "farm.yaml"), codeBlocks(page("docs/owners.md"), "yaml")[1]);
  const args = ["check", "farm.yaml", "--day", "2026-03-02"];
  const [plain, owner] = [await leeway(args, { cwd }), await leeway([...args, "--owner"], { cwd })];
  expect([plain.status, owner.status]).toEqual([2, 0]);
  expect(plain.stderr).toContain("--owner");
  expect(owner.stdout).toContain("peak load 80 kW electric");
});

test("two lines between one pair get a warning, and both carry power", async () => {
  const cwd = tempFolder();
  const microgrids = [
    { id: "a", load: { electric: [0, 0] }, grid: { maxKw: 500 } },
    { id: "b", load: { electric: [100, 100] } },
  ];
  const tieLines = [
    { from: "a", to: "b", maxKw: 60 },
    { from: "b", to: "a", maxKw: 40 },
  ];
  const prices = { dayAhead: { buy: 0.1, sell: 0 } };
  writeFileSync(join(cwd, "case.json"), JSON.stringify({ prices, microgrids, tieLines }));
  const { status, stderr } = await leeway(["run", "case.json", "--engine", "inline", "--out", "out"], { cwd });
  expect(status, stderr).toBe(0);
  const plan = JSON.parse(readFileSync(join(cwd, "out/plan.json"), "utf8"));
  expect(plan.warnings.join()).toContain("joins b and a again");
  expect(plan.tieLines.map(({ kw }) => kw[0])).toEqual([expect.closeTo(60, 3), expect.closeTo(-40, 3)]);
});
