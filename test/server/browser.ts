import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { chromium } from "playwright-core";
import { expect } from "vitest";
import { chromiumPath } from "../../bench/support/browser.ts";
import { atFileEnd } from "../support/endings.ts";

const axe = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

/** A browser until the test file ends. Gives a function that opens the operator's page, and signs in with a token. */
export async function startBrowser() {
  const browser = await chromium.launch({ executablePath: chromiumPath() });
  atFileEnd(() => browser.close());
  return async (url, width, token = undefined) => {
    const page = await browser.newPage({ viewport: { width, height: 740 }, hasTouch: true });
    page.setDefaultTimeout(60_000);
    const faults = [];
    page.on("console", (message) => faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => request.url().includes(url) || faults.push(request.url()));
    page.on("dialog", (dialog) => (dialog.type() === "confirm" ? dialog.accept() : faults.push(dialog.message())));
    await page.goto(url);
    await page.evaluate(axe);
    const expectSound = async () => {
      const violations = await page.evaluate(async () => (await axe.run()).violations);
      expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
      expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0);
      expect(await page.innerText("main")).not.toMatch(/NaN|undefined|null|\[object/);
      expect(faults).toEqual([]);
    };
    if (token) {
      await page.getByLabel("Token").fill(token);
      await page.getByRole("button", { name: "Sign in" }).click();
      await page.getByText("What to do").waitFor();
    }
    return { page, expectSound };
  };
}
