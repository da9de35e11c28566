import { spawnSync } from "node:child_process";
import { existsSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, tempFolder } from "../support/index.ts";
import { codeBlocks, PAGES, page } from "./markdown.ts";
import { typeIn } from "./reader.ts";

/** A page's headings, as GitHub names them in links. */
const anchorsOf = (path) =>
  Array.from(page(path).matchAll(/^#+ (.*)/gm), ([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test("every link in the manual leads to a file, and to a heading in it", () => {
  const links = PAGES.flatMap((from) =>
    Array.from(page(from).matchAll(/\]\((?!\w+:)([^)#\s]*)(?:#([^)]+))?\)/g), ([, file, anchor]) => ({
      from,
      to: file ? join(dirname(from), file) : from,
      anchor,
    })),
  );
  const isBroken = ({ to, anchor }) => !existsSync(join(ROOT, to)) || (anchor && !anchorsOf(to).includes(anchor));
  expect(links.length).toBeGreaterThan(4);
  expect(links.filter(isBroken)).toEqual([]);
});

test("the manual's example of a plant is a valid case", async () => {
  const cwd = tempFolder();
  const [plant, , daysOff] = codeBlocks(page("docs/site.md"), "yaml");
  writeFileSync(join(cwd, "case.yaml"), plant + daysOff);
  expect(await typeIn(["check", "case.yaml", "--day", "2026-03-02"], cwd)).toContain("is valid");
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
