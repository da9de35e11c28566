/** A reader's questions to the pages, on sites small enough to work by hand. */
import { describe, expect, test } from "vitest";
import { compare } from "../../app/compare.ts";
import { backtest } from "../../app/experiments.ts";
import { openStore } from "../../infra/store/index.ts";
import { renderBacktestReport, renderCompareReport, renderPlanReport } from "../../report/index.ts";
import { siteWith } from "../app/tariffs.ts";
import { advised, retail } from "../core/advice/advised.ts";
import { DAY, hours } from "../core/control/planned.ts";
import { tempFolder } from "../support/folders.ts";
import { charts, expectSound, open, PHONE, printed, rows } from "./browser.ts";
import { planOf, site } from "./samples.ts";

const opened = (spec, day = null, viewport = undefined) => open(renderPlanReport(advised(spec, day)), viewport);
const toDo = (page) => page.locator("#actions li").allTextContents();
const engine = { id: "engine", kind: "gasTurbine", minKw: 100, maxKw: 200, efficiency: 0.4, startCost: 10 };
const battery = { capacityKwh: 100, maxKw: 100, efficiency: 1 };
const group = planOf([site("north", 120, { battery }), site("south", 600)]);

describe("reasons", () => {
  test("give the hours in which an engine sells below its cost, and no mean price", async () => {
    const sell = [0.3, 0.1, 0.1, 0.25];
    const prices = { dayAhead: { buy: 0.4, sell }, gas: 0.485 };
    // Its power costs 0.125 a kWh: 200 × (0.175 + 0.125) is gained, and 2 × 100 × 0.025 is lost.
    expect(await toDo(await opened(retail(0, { load: { electric: 0 }, devices: [engine] }, { prices })))).toEqual([
      "00:00 Run engine at 100 to 200 kW, until 04:00, in full from 00:00 to 01:00 and 03:00 to 04:00: " +
        "it gains 60 EUR by selling at 0.25 to 0.3 EUR/kWh; " +
        "it loses 5 EUR from 01:00 to 03:00, where a new start would cost 10 EUR.",
    ]);
  });

  test("put a charge down to the peak where the spread would lose money", async () => {
    const grid = { maxKw: 900, peakCharge: { price: 12, soFarKw: 200 } };
    const [, charge, discharge] = await toDo(
      await opened(retail([0.2, 0.1], { load: { electric: [100, 280] }, battery, grid })),
    );
    expect(charge).toMatch(
      /from 0 to 80 kWh.*costs 0.2 EUR\/kWh then, and is needed from 01:00 to keep purchases within/,
    );
    expect(discharge).toMatch(/: without it, purchases would pass their limit, and reach 280 kW.$/);
  });
});

describe("a store's level", () => {
  const spec = retail(hours(0.2, { 7: 0.1, 8: 0.4 }), {
    load: { electric: 100 },
    battery: { ...battery, efficiency: 0.8, maxKw: 50 },
  });
  const chartIn = (page) => page.locator(".chart[aria-label^='Battery level']");

  test("is read at 08:00 as the line has it there", async () => {
    const page = await opened(spec, DAY);
    const { batteryKwh } = advised(spec, DAY).microgrids[0].schedule;
    expect(batteryKwh[7] - batteryKwh[8]).toBeGreaterThan(30);
    await chartIn(page).scrollIntoViewIfNeeded();
    const line = await chartIn(page)
      .locator("[aria-label=line] path")
      .evaluate((path) => {
        const [x, y] = path.getAttribute("d").split("L")[8].split(",").map(Number);
        const origin = path.ownerSVGElement.getBoundingClientRect();
        return { x: origin.x + x, y: origin.y + y };
      });
    for (const aside of [-3, 3]) {
      await page.mouse.move(line.x + aside, line.y + 5);
      const [, kwh] = (await page.innerText(".readout")).match(/^08:00 · kWh\D+([\d.]+)$/s);
      expect(Number(kwh)).toBeCloseTo(batteryKwh[7], 1);
    }
  });

  test("is reached by the keyboard from 00:00 to 24:00", async () => {
    const page = await opened(spec, DAY);
    await page.locator(".chart").first().focus();
    await page.keyboard.press("Tab");
    const headings = [];
    for (let step = 0; step <= 24; step++) {
      headings.push((await page.innerText(".readout strong")).slice(0, 5));
      await page.keyboard.press("ArrowRight");
    }
    expect(headings).toEqual([...hours(0), 0].map((_, hour) => `${String(hour).padStart(2, "0")}:00`));
    await page.keyboard.press("Escape");
    expect(await page.isVisible(".readout")).toBe(false);
  });
});

describe("on a phone", () => {
  test("a touch opens a chart's values, and another there or elsewhere closes them", async () => {
    const page = await open(renderPlanReport(group), PHONE);
    const chart = page.locator(".chart").first();
    for (const closer of [chart, page.locator("figcaption").first()]) {
      await chart.tap();
      expect(await page.isVisible(".readout")).toBe(true);
      const { x, width } = await page.locator(".readout").boundingBox();
      expect([x >= 0, x + width <= PHONE.width]).toEqual([true, true]);
      await closer.tap();
      expect(await page.isVisible(".readout")).toBe(false);
    }
  });

  test("the keyboard reaches the first and the last value of every kind of chart", async () => {
    const tieLines = Array.from({ length: 12 }, () => group.tieLines[0]);
    const page = await open(renderPlanReport({ ...group, tieLines }), PHONE);
    const kinds = await page.$$eval("figure script", (all) => all.map((one) => JSON.parse(one.textContent).kind));
    expect(new Set(kinds)).toEqual(new Set(["series", "bars", "heatMap"]));
    for (const chart of await page.locator(".chart:has(svg)").all()) {
      const read = async (key) => chart.press(key).then(() => page.innerText(".readout"));
      const [first, last] = [await read("Home"), await read("End")];
      expect([first, last]).toEqual([expect.stringMatching(/\d$/), expect.stringMatching(/\d$/)]);
      expect(first).not.toBe(last);
    }
  });

  test("a dark scheme gives a dark page, with text that can be read, and light paper", async () => {
    const page = await open(renderPlanReport(group), PHONE);
    const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor.match(/\d+/g).map(Number));
    await page.emulateMedia({ colorScheme: "dark" });
    expect(Math.max(...(await paper()))).toBeLessThan(40);
    await page.addScriptTag({ path: "node_modules/axe-core/axe.min.js" });
    const { violations, passes } = await page.evaluate("axe.run({ runOnly: ['color-contrast'] })");
    expect([violations.flatMap(({ nodes }) => nodes.map(({ html }) => html)), passes.length]).toEqual([[], 1]);
    await page.emulateMedia({ media: "print" });
    expect(await paper()).toEqual([255, 255, 255]);
  });
});

test("a group's printed plan has each schedule and how it was found, and the page is as before afterwards", async () => {
  const page = await open(renderPlanReport(group), PHONE);
  const state = () => [
    document.querySelectorAll("details[open]").length,
    document.querySelector("svg").width.baseVal.value,
  ];
  const before = await page.evaluate(state);
  expect(await page.innerText("main")).not.toMatch(/Then holds|gap of/);
  const { text, undrawn } = await printed(page);
  expect(text.match(/Electricity, kW/g)).toHaveLength(2);
  expect(text).toMatch(/Then holds, kWh.*gap of/s);
  // The answer, two sheets for each microgrid, and the rest.
  const sheets = (await page.pdf({ format: "A4" })).toString("latin1").match(/\/Type \/Page\b/g).length;
  expect([sheets > 4, sheets <= 9]).toEqual([true, true]);
  expect([undrawn, await page.evaluate(state)]).toEqual([0, before]);
});

describe("a week under a monthly peak charge", async () => {
  const store = await openStore({ LEEWAY_HOME: tempFolder() });
  const week = { from: "2018-01-02", to: "2018-01-08", engine: "inline", store };
  /** 100 kW, and 200 kW from 18:00 to 19:00 on the fourth day. Only Leeway uses the battery to lower that. */
  const works = (soFarKw) => {
    const kw = { file: "meter.csv" };
    const fields = {
      load: { electric: { forecast: kw, lower: kw, upper: kw, actual: kw } },
      grid: { maxKw: 900, peakCharge: { price: 10, soFarKw } },
      battery: { capacityKwh: 40, maxKw: 20, efficiency: 1 },
      rule: { limitKw: 900, devices: { battery: { charge: "01:00-04:00", discharge: "21:00-24:00" } } },
    };
    const prices = { dayAhead: { buy: { rates: [{ price: 0.3, hours: "18-21" }, { price: 0.1 }] }, sell: 0 } };
    return siteWith(fields, {
      days: 12,
      kwAt: (time) => (+time === Date.parse("2018-01-05T18:00Z") ? 200 : 100),
      prices,
    });
  };

  test("is billed the rise that the page describes, apart from the days, and prints its method", async () => {
    const past = await backtest(works(150), { ...week, ways: ["leeway", "rules", "perfect"] });
    const page = await open(renderBacktestReport(past));
    const answer = await page.innerText("#answer");
    expect(answer).toContain("only the rise above the 150 kW that the case gives as soFarKw");
    // 50 kW and 30 kW above it, at 10 each.
    expect((await rows(page, "#months")).map((row) => row[3])).toEqual(["500", "300"]);
    // Each day, 40 kWh at 0.1 in place of 0.3.
    expect(answer).toMatch(/Saved\s56 \w+\sAgainst your own rule \(a timer.*Saved on the peak\s200 /s);
    expect(past.summary.leeway.saving.standardError).toBeLessThan(0.01);
    expect(past.summary.rules.excessError).toBeLessThan(0.01);
    expect(await page.innerText("main")).not.toContain(past.method[0]);
    const { text } = await printed(page);
    for (const words of [...past.method, "2018-01-08"]) expect(text).toContain(words);
  });

  test("is compared with one sign, each variant's size, and whole names on a phone", async () => {
    const changes = ["battery.capacityKwh: 10, battery.maxKw: 10", "battery.capacityKwh: 60"];
    const page = await open(
      renderCompareReport(await compare(works(150), { ...week, changes, folder: tempFolder() })),
      PHONE,
    );
    const tiles = await page.innerText(".tiles");
    expect(tiles).toMatch(/maxKw: 10\s42 \w+ dearer\sProbably 42 \w+ dearer. Besides, 100 \w+ dearer on the peak/);
    expect(tiles).toMatch(/capacityKwh: 60\s28 \w+ saved\sProbably 28 \w+ saved/);
    expect(tiles).not.toMatch(/[-−]\d/);
    expect(await page.innerText("#changes")).toMatch(/capacityKwh from 40 to 10.*maxKw from 20 to 10.*from 40 to 60/s);
    const [{ texts }] = await charts(page, "#variants");
    for (const name of changes) expect(texts.join("").replaceAll(" ", "")).toContain(name.replaceAll(" ", ""));
    await expectSound(page);
  });
});
