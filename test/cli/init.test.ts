import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openCase } from "../../activities/case/index.ts";
import { checkCase } from "../../app/check.ts";
import { writeStarter } from "../../app/init.ts";
import { leeway, tempFolder } from "../support/index.ts";

test("the starter case is valid for tomorrow in the computer's zone, with no warning", async () => {
  const place = { cwd: tempFolder(), env: { TZ: "Asia/Kolkata" } };
  expect((await leeway(["init", "new site"], place)).status).toBe(0);
  const { status, stdout, stderr } = await leeway(["check", "new site/case.yaml"], place);
  const tomorrow = new Date(Date.now() + (24 + 5.5) * 3_600_000).toISOString().slice(0, 10);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toContain(`is valid for ${tomorrow}`);
});

test("the starter's data lasts for weeks, through a clock change, and its commented-out fields are valid", async () => {
  const [path] = await writeStarter(tempFolder(), "2025-09-01", "Europe/London");
  writeFileSync(path, readFileSync(path, "utf8").replace(/# (?=startCost|minUpHours|before:)/g, ""));
  const { market, microgrids } = await checkCase(await openCase(path), "2025-10-26");
  expect(market.horizon.steps).toBe(25);
  expect(microgrids[0].microgrid.devices[0]).toMatchObject({ startCost: 15, before: { kw: 0 } });
});

test("if one of its files exists, init writes nothing", async () => {
  const folder = tempFolder();
  mkdirSync(join(folder, "data"));
  writeFileSync(join(folder, "data/prices.csv"), "mine");
  await expect(writeStarter(folder, "2025-09-01", "UTC")).rejects.toThrow(/prices\.csv {2}This file exists/);
  await expect(writeStarter(join(folder, "data/prices.csv"), "2025-09-01", "UTC")).rejects.toThrow(
    "a file is in the way",
  );
  expect(readdirSync(folder, { recursive: true })).toEqual(["data", join("data", "prices.csv")]);
  expect(readFileSync(join(folder, "data/prices.csv"), "utf8")).toBe("mine");
});
