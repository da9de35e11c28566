// Builds dist/. With --if-stale, only where a source is newer than the last build.
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const STAMP = "dist/.built";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
if (!process.argv.includes("--if-stale") || isStale()) await build();

async function build() {
  rmSync("dist", { recursive: true, force: true });
  compile();
  if (existsSync("workflows/index.ts")) await bundleWorkflows();
  if (existsSync("dist/cli/main.js")) chmodSync("dist/cli/main.js", 0o755);
  writeFileSync(STAMP, "");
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

function isStale() {
  if (!existsSync(STAMP)) return true;
  const builtMs = statSync(STAMP).mtimeMs;
  const changed = (path) => {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) return false;
    return stats.mtimeMs > builtMs || (stats.isDirectory() && readdirSync(path).some((n) => changed(join(path, n))));
  };
  const { include } = JSON.parse(readFileSync("tsconfig.json", "utf8"));
  return [...include, "tsconfig.json", "package-lock.json"].some(changed);
}
