import { expect, test } from "vitest";
import { importFaults } from "../../scripts/import-rules.js";

const faultsOf = (files) => importFaults(new Map(Object.entries(files))).map(({ name }) => name);

test("imports towards core, and files of one folder among themselves, pass", () => {
  const files = {
    "app/plan.ts": 'import { a } from "../core/site/a.ts";',
    "core/site/a.ts": 'import { b } from "./b.ts";\n// import { c } from "../../app/plan.ts";',
    "core/site/b.ts": 'import { e } from "../errors.ts";',
  };
  expect(faultsOf(files)).toEqual([]);
});

test.each([
  'import { a } from "../infra/a.ts";',
  'import type {\n  A,\n} from "../infra/a.ts";',
  'export * from "../infra/a.ts";',
  'import "../infra/a.ts";',
  'type A = typeof import("../infra/a.ts");',
])("an import out of core fails: %s", (line) => {
  expect(faultsOf({ "core/a.ts": line })).toEqual(["core/ may not import infra/"]);
});

test("a circle of three subfolders fails, though no two files import each other", () => {
  const files = {
    "core/a/one.ts": 'import type { B } from "../b/deep/one.ts";',
    "core/b/two.ts": 'import { c } from "../c/one.ts";',
    "core/c/two.ts": 'import { a } from "../a/two.ts";\nimport { d } from "../d/one.ts";',
  };
  expect(faultsOf(files)).toEqual(["core/a, core/b, core/c form a circle"]);
});

test("a folder and its subfolder may not import each other, and the fault names the imports", () => {
  const files = { "infra/a.ts": 'import "./store/b.ts";', "infra/store/c.ts": 'import "../d.ts";' };
  expect(importFaults(new Map(Object.entries(files)))).toEqual([
    {
      name: "infra/*, infra/store form a circle",
      imports: ["infra/a.ts imports infra/store/b.ts", "infra/store/c.ts imports infra/d.ts"],
    },
  ]);
});
