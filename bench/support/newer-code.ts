import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { builtFile } from "../../infra/paths.ts";

const FIRST_STEP = "(request, resume) => flow(temporalEngine(request), request, resume)";

/**
 * Copies the build into `folder` as a later version whose flows begin with a step of their own, unguarded, so that it
 * can carry on no run that this version began. Gives the path of its command.
 */
export function newerLeeway(folder: string): string {
  cpSync(builtFile(""), join(folder, "dist"), { recursive: true });
  cpSync(builtFile("../package.json"), join(folder, "package.json"));
  symlinkSync(builtFile("../node_modules"), join(folder, "node_modules"));
  const path = join(folder, "dist/workflows/bundle.js");
  const code = readFileSync(path, "utf8");
  if (!code.includes(FIRST_STEP)) throw new Error(`${path} no longer holds ${FIRST_STEP}.`);
  const changed =
    "(request, resume) => temporalEngine(request).sleep(1).then(() => flow(temporalEngine(request), request, resume))";
  writeFileSync(path, code.replace(FIRST_STEP, changed));
  return join(folder, "dist/cli/main.js");
}
