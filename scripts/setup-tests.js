// Fetches what the tests drive into the user's cache, where it is missing: Temporal, an S3 server, an MQTT broker and a browser.
import { execSync } from "node:child_process";
import { mosquittoExecutable } from "../dist/bench/support/broker.js";
import { chromiumPath } from "../dist/bench/support/browser.js";
import { minioExecutable } from "../dist/bench/support/s3.js";
import { temporalExecutable } from "../dist/infra/temporal/executable.js";

/** The tests of the page's layout need a font with the widths of Arial, which Debian only recommends. */
const FROM_DEBIAN = "apt-get update -qq && apt-get install -y -qq --no-install-recommends chromium fonts-liberation";
const INTO_CACHE = "npx playwright-core install chromium";

const { executable } = await temporalExecutable(process.env, console.error);
console.error(`The tests run on Temporal (${executable}) and MinIO (${await minioExecutable()}).`);
// Without a broker the other tests still run, and its own fail with this message.
await mosquittoExecutable().catch((error) => console.error(error.message));
if (!chromiumPath()) installBrowser(process.env.LEEWAY_INSTALL_BROWSER === "system" ? FROM_DEBIAN : INTO_CACHE);

function installBrowser(command) {
  console.error(`No Chromium was found, so this runs: ${command}`);
  try {
    execSync(command, { stdio: ["ignore", 2, 2], env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" } });
  } catch {
    console.error(
      "That failed, and so will the report's tests. Put chromium on the PATH, " +
        "or set LEEWAY_INSTALL_BROWSER=system to have apt-get install it.",
    );
  }
}
