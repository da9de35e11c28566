import { describe, expect, test } from "vitest";
import { renderBacktestReport, renderPlanReport, renderStudyReport } from "../../report/index.ts";
import { charts, expectSound, open, PHONE, rows } from "./browser.ts";
import { backtest, fourMicrogrids, NAME, planOf, releasedPlan, repeated, site, study } from "./samples.ts";

const written = (value, digits = 2) =>
  value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
const titles = async (page, within) => (await charts(page, within)).map(({ title }) => title);

const four = fourMicrogrids();
const past = backtest();
const studied = study({ learnt: true });

test.each([
  ["plan", () => renderPlanReport(four)],
  ["backtest", () => renderBacktestReport(past)],
  ["study", () => renderStudyReport(studied)],
])("a %s page is under 2 MB, works offline on a phone, and shows names as text", async (_, render) => {
  const markup = render();
  expect(Buffer.byteLength(markup)).toBeLessThan(2_000_000);
  const page = await open(markup, PHONE);
  await expectSound(page);
  expect(await page.innerText("main")).toContain(NAME);
  expect(await page.locator("b", { hasText: "=1+1" }).count()).toBe(0);
});

describe("a plan's page", () => {
  test("opens with the answer, and holds the plan's figures", async () => {
    const page = await open(renderPlanReport(four));
    const answer = await page.innerText("#answer");
    for (const figure of [four.expectedCost, four.worstCaseCost]) {
      expect(answer).toMatch(new RegExp(`${written(figure)}\\sEUR`));
    }
    expect(answer).toContain(`${written(four.likelyCost.low)} to ${written(four.likelyCost.high)}`);
    expect(answer).toContain(`${written(four.physicalEmissionsKg, 0)} kg`);
    expect(await page.innerText("main")).not.toContain("gap of");
    await page.click("#search summary");
    await page.click("nav >> text=How the forecasts were learnt");
    await page.waitForSelector("#learning svg");
    expect(await page.innerText("#search")).toContain(`gap of ${written(four.gap * 100)}`);
    expect(answer).toMatch(/at most 2 h at each microgrid.*in 90\s% of steps/);
    expect(answer).toContain("Nothing needs attention");
    expect((await rows(page, "#shares")).map((row) => row.slice(0, 5))).toEqual(
      four.settlement.map(({ id, standAloneCost, groupCost, payment, settledCost }) => [
        id,
        ...[standAloneCost, groupCost, payment, settledCost].map((cost) => written(cost)),
      ]),
    );
    const { lower, forecast, upper } = four.microgrids[0].response;
    const [, second] = await rows(page, "#microgrid-1 details details:last-child");
    expect(second.slice(0, 4)).toEqual([
      "01:00",
      ...[lower, forecast, upper].map(({ windKw }) => written(windKw[1], 0)),
    ]);
    expect(await titles(page, "#microgrid-1")).toEqual([
      "Electricity",
      "Heat",
      "Battery level",
      "Prices",
      "Wind",
      "Cost by item",
    ]);
    // The case's line runs to the quay, and the power comes from it.
    expect(four.tieLines[0].to).toBe("quay");
    expect(await titles(page, "#lines")).toContain(`quay → ${NAME}`);
    expect(await titles(page, "#search")).toContain("Residuals");
    const [features, types] = await charts(page, "#learning");
    expect(features.texts).toContain("<i>speed</i>");
    expect(Object.keys(types.colours)).toContain("Type 2, 90 days (this day)");
    await expectSound(page);
  });

  test("draws a store's level at the end of each step, from the level that it starts with", async () => {
    const battery = { capacityKwh: 400, maxKw: 100, initialKwh: 200, efficiency: 1 };
    const plan = planOf([site("north", 120, { battery })]);
    const page = await open(renderPlanReport(plan));
    const path = await page.getAttribute("[aria-label^='Battery level'] [aria-label=line] path", "d");
    const heights = path
      .slice(1)
      .split("L")
      .map((point) => Number(point.split(",")[1]));
    const levels = [200, ...plan.microgrids[0].schedule.batteryKwh];
    const shares = (all) => all.map((value) => (value - Math.min(...all)) / (Math.max(...all) - Math.min(...all)));
    expect(shares(heights.map((y) => -y))).toEqual(shares(levels).map((share) => expect.closeTo(share, 3)));
  });

  test("says how much of the cost is income from unused allowance", async () => {
    const shop = { id: "shop", load: { electric: [100, 100] }, grid: { maxKw: 100 }, carbonAllowanceKg: 1080 };
    // 200 kWh emit 80 kg, which leaves 1,000 kg to sell at 0.04.
    const markup = renderPlanReport(planOf([shop], { day: null, steps: 2 }));
    expect(markup).toMatch(/counts 40.00\sEUR from selling unused carbon allowance/);
  });

  test("of the first release still has its costs, charts and response table", async () => {
    const page = await open(renderPlanReport(releasedPlan()));
    expect(await page.innerText("#answer")).toMatch(/Expected cost.*At worst/s);
    expect(await titles(page)).toEqual(expect.arrayContaining(["Electricity", "Wind"]));
    expect(await page.innerText("main")).toContain("The response table");
    await expectSound(page);
  });

  test("gives a step's values under the mouse or a finger", async () => {
    const page = await open(renderPlanReport(four));
    const chart = page.locator("#microgrid-2 .chart").first();
    await chart.scrollIntoViewIfNeeded();
    for (const [step, point] of [
      [6, (x, y) => page.mouse.move(x, y)],
      [18, (x, y) => page.touchscreen.tap(x, y)],
    ]) {
      const tick = await chart.getByText(`${String(step).padStart(2, "0")}:00`).boundingBox();
      await point(tick.x + tick.width / 2 + 8, tick.y - 60);
      const load = written(four.microgrids[1].load.electric[step], 1);
      await expect.poll(() => page.innerText(".readout")).toMatch(new RegExp(`${step}:00 · kW.*Load\\s+${load}`, "s"));
    }
    await page.mouse.move(0, 0);
    expect(await page.isVisible(".readout")).toBe(false);
  });

  test("splits emissions into the tiers that the plan says they reach", async () => {
    const page = await open(renderPlanReport(four));
    const [, worst] = await charts(page, "#carbon");
    const highest = Math.max(...four.microgrids.map(({ emissions }) => emissions.worstCaseTier));
    expect(highest).toBeGreaterThan(1);
    expect(Object.keys(worst.colours).at(-1)).toBe(`Tier ${highest}`);
  });

  test("shrinks a map of eighty lines to fit a printed sheet", async () => {
    const tieLines = Array.from({ length: 80 }, () => four.tieLines[0]);
    const page = await open(renderPlanReport({ ...four, tieLines }));
    const heightMm = async () => ((await page.locator("#lines svg").boundingBox()).height / 96) * 25.4;
    expect(await heightMm()).toBeGreaterThan(297);
    await page.emulateMedia({ media: "print" });
    expect(await heightMm()).toBeLessThan(230);
  });

  test("keeps a name as text in the footer of printed sheets", async () => {
    const name = '"}</style><b>=1+1</b>';
    const page = await open(renderPlanReport({ ...four, name }));
    const footer = () => Array.from(document.styleSheets[0].cssRules).at(-1).cssRules[0].style.content;
    expect(JSON.parse(await page.evaluate(footer))).toBe(`${name} · Day-ahead plan · Wednesday 12 March 2025`);
  });

  test("folds forty microgrids into a list, from which each opens", async () => {
    const page = await open(renderPlanReport(repeated(four, 10)));
    expect(await rows(page, "#group")).toHaveLength(40);
    expect(await titles(page, "#microgrids")).toEqual([]);
    expect(await titles(page, "#lines")).toEqual(["Flows"]);
    expect((await charts(page, "#lines"))[0].texts.filter((text) => !/→|:00|time/.test(text))).toEqual([]);
    await page.click("#group >> text=quay 9");
    await page.waitForSelector("#microgrid-38 svg");
    expect(await titles(page, "#microgrids")).toContain("Wind");
    await expectSound(page);
  });

  test("of one microgrid without wind, heat or dates has no empty part", async () => {
    const plain = { id: "shop", load: { electric: [40, 60, 50], heat: 0 }, grid: { maxKw: 100 } };
    const page = await open(renderPlanReport(planOf([plain], { day: null, steps: 3, carbon: undefined })));
    expect(await page.locator("h2").allInnerTexts()).toEqual([
      "What to do",
      expect.stringContaining("At worst"),
      "What limits the plan",
      "The day",
      "How the plan was found",
    ]);
    expect(await titles(page)).toEqual(["Electricity", "Prices"]);
    expect((await charts(page))[0].texts).toEqual(expect.arrayContaining(["kW", "03:00", "Time from the start (h)"]));
    await expectSound(page);
  });

  test("puts unserved load and a degraded run first, and shows a 25-hour day in local time", async () => {
    const island = site("island", 0, { grid: undefined, electricBoiler: undefined, load: { electric: 100, heat: 50 } });
    island.wind = { forecast: 120, lower: 60, upper: 150, budgetHours: 1 };
    const plan = { ...planOf([island], { day: "2025-10-26" }), degraded: ["</script> did not answer."] };
    const page = await open(renderPlanReport(plan));
    expect(await page.innerText(".attention")).toMatch(/Degraded plan. <\/script> did.*island leaves load unserved/s);
    expect(await page.innerText("header")).toContain("25-hour day");
    expect(await titles(page)).not.toContain("Prices");
    expect((await charts(page))[0].texts).toContain("Local time (Europe/Berlin)");
    const table = await rows(page, "#microgrids details:last-child");
    expect(table.slice(2, 4).map(([time]) => time)).toEqual(["02:00 UTC+2", "02:00 UTC+1"]);
    expect(table[0].slice(-3)).toEqual(["40", "0", "0"]);
    await expectSound(page);
  });

  test("shows a remote owner's totals only, and gives an unknown device one colour throughout", async () => {
    const plan = structuredClone(four);
    const { id, worstCaseCost, expectedCost, objective } = plan.microgrids[1];
    plan.microgrids[1] = { id, worstCaseCost, expectedCost, objective, remote: true };
    plan.settlement[1].standAloneCost = null;
    Object.assign(
      plan.microgrids[0].balance.electricity.find(({ key }) => key === "battery"),
      { key: "flywheel", label: "Flywheel" },
    );
    const page = await open(renderPlanReport(plan));
    expect(await page.innerText("#microgrid-2")).toContain(`worst case ${written(worstCaseCost)}\u00a0EUR`);
    expect(await page.locator("#microgrid-2 :is(figure, table)").count()).toBe(0);
    const [[group], [own]] = [await charts(page, "#group"), await charts(page, "#microgrid-1")];
    expect(own.colours.Flywheel).toMatch(/^rgb/);
    expect(group.colours).toMatchObject(own.colours);
    expect(new Set(Object.values(own.colours)).size).toBe(Object.keys(own.colours).length);
    await expectSound(page);
  });
});

test("a backtest's page has the saving, each month's bill by part, and marks a broken promise", async () => {
  const page = await open(renderBacktestReport(past));
  const { leeway, rules } = past.summary;
  // So the saving has earned its tens.
  expect(Math.floor(Math.log10(leeway.saving.standardError))).toBe(1);
  expect(await page.innerText("#answer")).toMatch(
    new RegExp(
      `^Saved\\s${10 * Math.round((rules.cost - leeway.cost) / 10)} EUR.*${written(leeway.cost, 0)} EUR.*too few days`,
      "s",
    ),
  );
  const line = ({ energy, fuel, carbon }, cost) => [cost, energy, fuel, carbon].map((amount) => written(amount, 0));
  const { parts, cost } = past.days[2];
  expect(await page.locator("#months h3").allInnerTexts()).toEqual([
    "January 2025, 2 days",
    "February 2025, 1 day",
    "In all",
  ]);
  expect((await rows(page, "#months")).slice(2).map((row) => row.slice(0, 5))).toEqual([
    ["Simple rule", ...line(parts.rules, cost.rules)],
    ["Leeway", ...line(parts.leeway, cost.leeway)],
    ["Simple rule", ...line(rules.parts, rules.cost)],
    ["Leeway", ...line(leeway.parts, leeway.cost)],
  ]);
  expect(await page.innerText("main")).not.toMatch(/peak/i);
  expect((await rows(page, "#ways")).map((row) => row[1])).toEqual(
    Object.values(past.summary).map((way) => written(way.cost, 0)),
  );
  expect((await rows(page, "#days")).map((row) => row.slice(0, 2))).toEqual(
    past.days.map((day, index) => [index === 2 ? `${day.day} above worst case` : day.day, written(day.cost.leeway)]),
  );
});

test.each([
  [100, "800 to 1,200 EUR saved (two standard errors), so it is unlikely to be luck"],
  [600, "from 200 EUR lost to 2,200 EUR saved (two standard errors), so these days do not prove a difference"],
])("a saving of 1,000 with a standard error of %d is said to be %s", (standardError, words) => {
  const leeway = { ...past.summary.leeway, saving: { total: 1000, standardError } };
  const days = [...past.days, ...past.days, ...past.days];
  expect(renderBacktestReport({ ...past, days, summary: { ...past.summary, leeway } })).toContain(words);
});

describe("a study's page", () => {
  const sources = (page) => page.locator("h2 span").allInnerTexts();

  test("redraws the article's figures and tables", async () => {
    const page = await open(renderStudyReport(studied));
    const all = ["Figure 5", "Figure 6", "Figures 7 and 8", "Figure 9", "Table 4", "Figure 10 and Table 6"];
    expect(await sources(page)).toEqual(all);
    const { trading, times } = studied.tables;
    const cost = (number) =>
      trading.filter((row) => row.case === number).reduce((sum, row) => sum + row.worstCaseCost, 0);
    const answer = await page.innerText("#answer");
    expect(answer).toContain(`${written(cost(4) - cost(2))} EUR`);
    expect(answer).toContain("failed for 1 of 1 weather type");
    expect((await charts(page, "#trading"))[0].texts).toContain(written(cost(4), 0));
    expect((await rows(page, "#trading"))[0].slice(0, 3)).toEqual([
      NAME,
      "1: neither",
      written(trading[0].externalCost),
    ]);
    expect((await rows(page, "#times"))[0][4]).toBe(written(times[1].seconds));
    expect((await rows(page, "#intervals"))[0].slice(1, 4)).toEqual(["93.7\u00a0%", "0.600", "0.800"]);
  });

  test("leaves out what a case with given intervals or no feasible plan cannot show", async () => {
    const given = study({ learnt: false });
    for (const row of given.tables.methods) Object.assign(row, { worstCaseCost: null, emissionsKg: null });
    const page = await open(renderStudyReport(given));
    expect(await sources(page)).toEqual(["Figure 9", "Table 4", "Figure 10 and Table 6"]);
    expect(await titles(page, "#methods")).toEqual([]);
    expect(await page.innerText("main")).not.toContain("Settled");
    await expectSound(page);
  });
});
