import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { chromiumPath } from "../../bench/support/browser.ts";
import { atFileEnd } from "../support/endings.ts";
import { tempFolder } from "../support/folders.ts";

export const DESKTOP = { width: 1280, height: 900 };
export const PHONE = { width: 360, height: 740 };

let shared = null;

/** One browser for each test file. */
async function launch() {
  const browser = await chromium.launch({ executablePath: chromiumPath() });
  atFileEnd(() => {
    shared = null;
    return browser.close();
  });
  // The reader's own zone and language must change nothing.
  return browser.newContext({ timezoneId: "Pacific/Auckland", locale: "de-DE", hasTouch: true });
}

/** Opens a page from a file. The test fails if the page logs, throws or asks for anything. */
export async function open(markup: string, viewport = DESKTOP) {
  const path = join(tempFolder(), "report.html");
  writeFileSync(path, markup);
  const url = pathToFileURL(path).href;
  shared ??= launch();
  const page = await (await shared).newPage();
  const faults = [];
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("request", (request) => request.url() !== url && faults.push(`request for ${request.url()}`));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.setViewportSize(viewport);
  await page.goto(url);
  return page;
}

/** Each chart in sight: its title, its legend, the text that it draws, and how many shapes. */
export function charts(page, within = "body") {
  return page.$$eval(`${within} figure:not(details:not([open]) *)`, (figures) =>
    figures.map((figure) => ({
      title: figure.querySelector("strong").textContent,
      colours: Object.fromEntries(
        Array.from(figure.querySelectorAll("li"), (key) => [key.textContent, getComputedStyle(key.firstChild).color]),
      ),
      texts: Array.from(figure.querySelectorAll("svg text"), (text) => text.textContent),
      shapes: figure.querySelectorAll("svg :is([aria-label=rect], [aria-label=line], [aria-label=area]) > *").length,
    })),
  );
}

/** The cells of a table's body, by row. */
export function rows(page, within) {
  return page.$$eval(`${within} tbody tr`, (all) =>
    all.map((row) => Array.from(row.cells, (c) => c.textContent.trim())),
  );
}

/** What the page shows as it goes to the printer, and how many of its charts are then empty. */
export async function printed(page) {
  const inMedia = async (media, event) => {
    await page.emulateMedia({ media });
    await page.evaluate((type) => dispatchEvent(new Event(type)), event);
  };
  await inMedia("print", "beforeprint");
  const onPaper = { text: await page.innerText("body"), undrawn: await page.locator(".chart:empty").count() };
  await inMedia("screen", "afterprint");
  return onPaper;
}

/** Every chart is drawn, nothing is a broken number, and nothing sticks out to the side. */
export async function expectSound(page) {
  const drawn = await charts(page);
  expect(drawn.length).toBeGreaterThan(0);
  expect(drawn.filter(({ shapes }) => shapes === 0)).toEqual([]);
  expect(await page.innerText("main")).not.toMatch(/NaN|undefined|null|Infinity|\[object/);
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  expect(overflow).toBeLessThanOrEqual(0);
}
