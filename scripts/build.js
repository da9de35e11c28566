// Builds dist/. With --if-stale, only if a source has changed since the last build.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { bundleEntryPoints } from "./bundle.js";

const STAMP = "dist/.built";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const sources = listSources();
const isFresh = existsSync(STAMP) && readFileSync(STAMP, "utf8") === sources;
if (!isFresh || !process.argv.includes("--if-stale")) await build();

async function build() {
  rmSync("dist", { recursive: true, force: true });
  compile();
  cpSync("migrations/frozen", "dist/migrations/frozen", { recursive: true });
  await Promise.all([bundleWorkflows(), bundleEntryPoints()]);
  chmodSync("dist/cli/main.js", 0o755);
  writeFileSync(STAMP, sources);
}

/** Types are checked by `npm run typecheck`; checking them here would double the time of every first start. */
function compile() {
  const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
  execFileSync(process.execPath, [join(typescript, "bin/tsc"), "--noCheck"], { stdio: ["ignore", 2, 2] });
}

/** Bundling takes seconds, which no run should pay. */
async function bundleWorkflows() {
  const { bundleWorkflowCode, DefaultLogger } = await import("@temporalio/worker");
  const workflowsPath = resolve("dist/workflows/index.js");
  const { code } = await bundleWorkflowCode({ workflowsPath, logger: new DefaultLogger("WARN") });
  writeFileSync("dist/workflows/bundle.js", code);
}

/** The name and time of everything that the build reads. */
function listSources() {
  const { include } = JSON.parse(readFileSync("tsconfig.json", "utf8"));
  const under = (path) => readdirSync(path, { recursive: true }).map((name) => join(path, name));
  const code = include
    .filter((path) => existsSync(path))
    .flatMap((path) => (path.endsWith(".ts") ? path : under(path)))
    .filter((path) => path.endsWith(".ts"));
  return [...code, ...under("migrations/frozen"), "tsconfig.json", "package.json", "scripts/bundle.js"]
    .map((path) => `${path} ${statSync(path).mtimeMs}\n`)
    .join("");
}
