import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/index.ts";

export const PAGES = [...readdirSync(ROOT), ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)].filter(
  (path) => path.endsWith(".md"),
);

export function page(path) {
  return readFileSync(join(ROOT, path), "utf8");
}

export function codeBlocks(text, language) {
  return [...text.matchAll(/^```(\w*)\n(.*?)^```/gms)]
    .filter((block) => block[1] === language)
    .map((block) => block[2]);
}

/** The arguments of each `leeway` command in a piece of shell script. */
export function leewayCalls(script) {
  const lines = script.replaceAll("\\\n", " ").matchAll(/(?:^|&&)\s*(?:\w+=\S+\s+)*leeway ((?:"[^"]*"|[^\n&|>#])+)/gm);
  return [...lines].map(([, line]) =>
    line.match(/"[^"]*"|'[^']*'|\S+/g).map((word) => word.replace(/^["']|["']$/g, "")),
  );
}
