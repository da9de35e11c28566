// Makes a fresh clone ready: installs the dependencies if any is missing, and builds if a source has changed.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const installed = (name) => existsSync(`node_modules/${name}/package.json`);
const run = (command) => execSync(command, { stdio: ["ignore", 2, 2] });

// npm writes its hidden lock file last, so an interrupted installation is begun again.
if (
  !existsSync("node_modules/.package-lock.json") ||
  !Object.keys({ ...dependencies, ...devDependencies }).every(installed)
) {
  console.error("Installing the dependencies.");
  // No dependency needs its install script, and TensorFlow's downloads a large library that Leeway can do without.
  run("npm ci --ignore-scripts --include=dev --no-audit --no-fund --loglevel=error");
}
run("node scripts/build.js --if-stale");
