import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { start } from "../bench/support/process.ts";
import { forecastWind, InputError, planDay } from "../index.ts";
import { folderStore } from "../infra/store/index.ts";
import { codeBlocks, page } from "./docs/markdown.ts";
import { ROOT, tempFolder } from "./support/index.ts";
import { givenCase, readJson, writeCase } from "./workflows/cases.ts";

test("the manual's example compiles against the package's types, and runs", async () => {
  const cwd = tempFolder();
  for (const folder of ["node_modules", "site"]) mkdirSync(join(cwd, folder));
  symlinkSync(ROOT, join(cwd, "node_modules/leeway-dispatch"));
  writeFileSync(join(cwd, "site/case.yaml"), JSON.stringify(givenCase(1)));
  writeFileSync(join(cwd, "example.mts"), codeBlocks(page("docs/plan.md"), "ts")[0]);

  const flags = ["--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2023"];
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  expect(await start(process.execPath, [tsc, ...flags, "example.mts"], { cwd }).done).toMatchObject({
    status: 0,
    stdout: "",
  });
  const { stdout, stderr } = await start(process.execPath, ["example.mjs"], { cwd }).done;
  expect(stderr).toBe("");
  expect(stdout).toContain(`at most ${readJson(cwd, "out/plan.json").worstCaseCost.toFixed(2)}`);
  expect(readdirSync(join(cwd, "out"))).toHaveLength(3);
});

test("a day that is none, or a range that runs backwards, is bad input", async () => {
  const [casePath, store] = [writeCase(givenCase(1)), folderStore(tempFolder())];
  await expect(planDay(casePath, { store, day: "2025-02-30" })).rejects.toThrow(InputError);
  await expect(forecastWind(casePath, { store, from: "2025-02-02", to: "2025-02-01" })).rejects.toThrow(/is after/);
});
