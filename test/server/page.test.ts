/** An operator's day on a phone. The tests follow each other. */
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { TOKEN } from "../../bench/support/clocked.ts";
import { processesOf } from "../../bench/support/servers.ts";
import { range } from "../../core/numbers.ts";
import { money } from "../../report/page/format.ts";
import { startBrowser } from "./browser.ts";
import { BATTERY, BOILER, clockedSite, depot, ENGINE } from "./depot.ts";

const PHONE = 360;
const [{ server, temporal, clock, schedule }, open] = await Promise.all([clockedSite(), startBrowser()]);
const prices = join(server.folder, "prices.csv");
const rows = range(24 * 20).map(
  (hour) => `${new Date(Date.UTC(2026, 1, 20, hour)).toISOString()},${0.2 + (hour % 24) / 100}`,
);
writeFileSync(prices, ["time,price", ...rows].join("\n"));
const content = {
  ...depot([ENGINE, BOILER, { ...BATTERY, initialKwh: 400 }], { load: { electric: 300, heat: 200 }, rule: {} }),
  prices: { dayAhead: { buy: { file: "prices.csv" }, sell: 0 }, gas: 0.3 },
};
clock("03-02T12:00");
const site = await schedule("site", content);
const plan = await site.plan("03-02");
let { page, expectSound } = await open(server.api.url, PHONE);

const button = (name) => page.getByRole("button", { name, exact: true });
const notice = (text) => page.locator(".notice", { hasText: text });
const shows = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();

test("a link with the token signs in from the form, and leaves no token in the address", async () => {
  await expectSound();
  await page.goto(`${server.api.url}/#token=${TOKEN}`);
  await page.getByText("What to do").waitFor();
  expect([page.url().includes(TOKEN), await page.isVisible("#sign-in")]).toEqual([false, false]);
});

test("a tap on a chart gives that hour's values", async () => {
  const chart = page.locator("figure", { hasText: "Bought from the grid" }).locator("[data-steps]");
  await chart.tap({ position: { x: ((await chart.boundingBox()).width * 21.5) / 24, y: 40 } });
  await shows(".values", `21:00: Planned ${Math.round(plan.microgrids[0].schedule.gridBuyKw[21])}`);
});

test("readings that stop show their age and a true notice, though an old one is sent again", async () => {
  const reading = { gridKw: 233, load: { electric: 333 } };
  await site.send("03-02T12:00", reading);
  await shows(".devices td", "Buy 233");
  expect(await notice("Measurements have stopped").count()).toBe(0);
  clock("03-02T12:15");
  await site.send("03-02T12:00", reading);
  await notice(/have stopped.*15 min ago.*follow that reading until 13:00/).waitFor();
  expect(await page.innerText(".devices .old")).toBe("15 min ago");
  await expectSound();
  clock("03-02T13:00");
  await notice(/have stopped.*go by the forecast/).waitFor();
  expect(await page.innerText(".devices")).not.toContain("233");
});

test("what is saved this month is the statement's, from measurements", async () => {
  await shows(".tiles div", /Saved this month.*too few measurements/);
  for (const hour of range(12))
    await site.send(`03-02T${String(hour).padStart(2, "0")}:00`, { load: { electric: 310 } });
  clock("03-02T13:05");
  const { saving, total } = await server.api.ask(site.route("statements/2026-03"));
  await shows(".tiles div", `Saved this month${money(saving)}`);
  await shows("#statement tr", `Bill${money(total)}`);
  const [download] = await Promise.all([page.waitForEvent("download"), button("CSV").tap()]);
  expect(readFileSync(await download.path(), "utf8")).toMatch(/^period,member,energy.*\n2026-03-02,/);
});

test("a price file that is removed gets a notice", async () => {
  renameSync(prices, `${prices}.old`);
  await notice("prices.csv is missing").waitFor();
  renameSync(`${prices}.old`, prices);
  await notice("prices.csv is missing").waitFor({ state: "detached" });
});

test("when the server stops, the warning is in view far down the page", async () => {
  await page.evaluate(() => scrollTo(0, 900));
  await server.stop();
  await shows("#trouble", "do not act on it");
  const { y, height } = await page.locator("#trouble").boundingBox();
  expect([await page.evaluate(() => scrollY > 600), y >= 0 && y + height < 740]).toEqual([true, true]);
  await page.close();
});

test("after a restart with a mistyped case, the plan in force stands under a notice", async () => {
  site.edit({ ...content, timezoen: "UTC" });
  await server.start();
  ({ page, expectSound } = await open(server.api.url, PHONE, TOKEN));
  await notice(/The case cannot be read.*timezoen/s).waitFor();
  await shows(".devices tr", /engine.*Run at 100/s);
  await expect(site.plan("03-03")).rejects.toThrow("timezoen");
  await notice("Tomorrow, 2026-03-03, has no plan").waitFor();
  await expectSound();
  site.edit(content);
});

test("a double tap starts one replan, which is shown running, and then with its end and what it changed", async () => {
  await site.send("03-02T13:00", { devices: { battery: { kwh: 0 } } });
  await button("Replan now").dblclick();
  await shows("#replan", "A replan is running");
  await shows("#replan", /The replan ended at \d\d:\d\d\. It changed .*battery/);
  expect(await page.getByRole("link", { name: /^Replan for/ }).count()).toBe(1);
});

test("the warning of a failed daily run outlasts that replan, until its button has planned tomorrow", async () => {
  expect(await notice("has no plan").count()).toBe(1);
  await expectSound();
  await button("Plan tomorrow").tap();
  await notice("has no plan").waitFor({ state: "detached" });
  expect((await server.api.send(site.route("plans/2026-03-03"))).status).toBe(200);
});

test("tomorrow's and yesterday's plans are reached by the day chooser, and by a run's link", async () => {
  await button("Tomorrow").tap();
  await shows("#day", /on 2026-03-03.*00:00: Planned/s);
  await expectSound();
  clock("03-03T01:00");
  await button("Today").tap();
  await shows("#view header", "2026-03-03 01:00");
  await button("Yesterday").tap();
  await shows("#day", /on 2026-03-02.*Measured 310/s);
  await page.getByRole("link", { name: "Plan for 2026-03-03" }).first().tap();
  await shows("#day h2", "today");
});

test("with the engine and the boiler out, heat cannot be supplied, on the page and in the API", async () => {
  for (const id of ["engine", "boiler"]) {
    await button(`Take out of service: ${id}`).tap();
    await button(`Put back in service: ${id}`).waitFor();
  }
  await notice("Heat cannot be supplied: 200").waitFor();
  await site.replan();
  expect(await site.at("03-03T01:00")).toMatchObject({ unservedKw: 200, unserved: { heat: 200 } });
  await expectSound();
});

test("while Temporal is paused, a notice says so above the set-points", async () => {
  const [pid] = processesOf(temporal.home).servers;
  process.kill(pid, "SIGSTOP");
  try {
    await notice("Temporal does not answer").waitFor();
    await shows(".devices tr", /Grid.*Buy/s);
  } finally {
    process.kill(pid, "SIGCONT");
  }
});
