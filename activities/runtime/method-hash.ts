import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { builtFile } from "../../infra/paths.ts";

let hash: string | undefined;

/** A hash of the code that plans, lives and bills a day. It is in the key of every stored day, so none outlives its method. */
export function methodHash(): string {
  if (hash) return hash;
  const core = builtFile("core");
  const names = readdirSync(core, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".js"));
  const { dependencies } = JSON.parse(readFileSync(builtFile("../package.json"), "utf8"));
  const sum = createHash("sha256").update(dependencies.highs);
  for (const name of names.sort()) sum.update(readFileSync(join(core, name)));
  hash = sum.digest("hex");
  return hash;
}
