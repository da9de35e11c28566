import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { builtFile } from "../../infra/paths.ts";
import { WORKFLOWS_VERSION } from "../../workflows/names.ts";

const VERSION = `WORKFLOWS_VERSION = ${WORKFLOWS_VERSION};`;

/** Copies the build into `folder` as a later version, which carries on no run of this one. Gives the path of its command. */
export function newerLeeway(folder: string): string {
  cpSync(builtFile(""), join(folder, "dist"), { recursive: true });
  cpSync(builtFile("../package.json"), join(folder, "package.json"));
  symlinkSync(builtFile("../node_modules"), join(folder, "node_modules"));
  const path = join(folder, "dist/workflows/bundle.js");
  const code = readFileSync(path, "utf8");
  if (!code.includes(VERSION)) throw new Error(`${path} no longer holds ${VERSION}`);
  writeFileSync(path, code.replace(VERSION, `WORKFLOWS_VERSION = ${WORKFLOWS_VERSION + 1};`));
  return join(folder, "dist/cli/main.js");
}
