import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { builtFile } from "../../infra/paths.ts";
import { Html } from "./html.ts";

/** The page's own modules, each after those that it imports. They share one scope, so their names must differ. */
const MODULES = [
  "page/format",
  "page/colours",
  "browser/drawing",
  "browser/series",
  "browser/bars",
  "browser/heat-map",
  "browser/readout",
  "browser/main",
];

/** D3, Observable Plot and the script that draws with them, as script elements. */
export function pageScripts(): Html {
  const libraries = [library("d3", "d3.min.js"), library("@observablehq/plot", "plot.umd.min.js")];
  // Without its imports, a module finds `Plot` as a global and the other modules' exports beside it.
  const modules = MODULES.map((name) =>
    readFileSync(builtFile(`report/${name}.js`), "utf8").replace(/^import .*$/gm, ""),
  );
  return new Html(`<script>${libraries.join("\n")}</script>\n<script type="module">${modules.join("\n")}</script>`);
}

/** A package's browser bundle under its licence. Packages export neither file, so they are found from the entry. */
function library(name: string, bundle: string): string {
  const read = (path: string): string =>
    readFileSync(join(createRequire(import.meta.url).resolve(name), "../..", path), "utf8");
  return `/*\n${read("LICENSE")}*/\n${read(`dist/${bundle}`)};`;
}
