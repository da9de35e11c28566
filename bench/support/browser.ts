import { existsSync } from "node:fs";
import { chromium } from "playwright-core";
import { onPath } from "../../infra/programs/cache.ts";

/** A Chromium on the PATH, or else the one that Playwright has fetched. */
export function chromiumPath(): string | undefined {
  const installed = ["chromium", "chromium-browser", "google-chrome"].map((name) => onPath(name));
  return [...installed, chromium.executablePath()].find((path) => path && existsSync(path));
}
