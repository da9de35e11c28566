// Fetches what the tests drive, where it is missing: a Temporal server, an S3 server and a browser.
import { execSync } from "node:child_process";
import { chromiumPath } from "../dist/bench/support/browser.js";
import { seaweedExecutable } from "../dist/bench/support/seaweed.js";
import { temporalExecutable } from "../dist/infra/temporal/executable.js";
import { onPath } from "../dist/infra/wheel.js";

await Promise.all([temporalExecutable(process.env, console.error), seaweedExecutable()]);
if (!chromiumPath()) installBrowser();

/** The tests of the page's layout need a font with the widths of Arial, which Debian only recommends. */
function installBrowser() {
  const mayUseApt = process.getuid?.() === 0 && onPath("apt-get");
  const command = mayUseApt
    ? "apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium fonts-liberation"
    : "npx playwright-core install chromium";
  console.error(`No Chromium was found, so this runs: ${command}`);
  execSync(command, { stdio: ["ignore", 2, 2], env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } });
}
