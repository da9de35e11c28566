import { spawnSync } from "node:child_process";
import { existsSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, tempFolder } from "../support/index.ts";
import { codeBlocks, PAGES, page } from "./markdown.ts";

test("every link in the manual leads to a file", () => {
  const targets = PAGES.flatMap((path) =>
    Array.from(page(path).matchAll(/\]\((?!\w+:)([^)#\s]+)[^)]*\)/g), ([, target]) => join(dirname(path), target)),
  );
  expect(targets.length).toBeGreaterThan(4);
  expect(targets.filter((target) => !existsSync(join(ROOT, target)))).toEqual([]);
});

test("the manual's new device compiles against the real ones", () => {
  const cwd = tempFolder();
  const [device] = codeBlocks(page("docs/architecture.md"), "ts");
  writeFileSync(join(cwd, "hydro.mts"), device.replaceAll('"./', `"${join(ROOT, "core/site/devices")}/`));
  symlinkSync(join(ROOT, "node_modules"), join(cwd, "node_modules"));
  const settings = {
    noEmit: true,
    rootDir: "/",
    rewriteRelativeImportExtensions: false,
    allowImportingTsExtensions: true,
  };
  const project = { extends: join(ROOT, "tsconfig.json"), compilerOptions: settings, include: ["hydro.mts"] };
  writeFileSync(join(cwd, "tsconfig.json"), JSON.stringify(project));
  const { status, stdout } = spawnSync(join(ROOT, "node_modules/.bin/tsc"), { cwd, encoding: "utf8" });
  expect([status, stdout]).toEqual([0, ""]);
});
