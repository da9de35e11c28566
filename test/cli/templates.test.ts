import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { total } from "../../core/numbers.ts";
import { addDays } from "../../core/series/horizon.ts";
import { TEMPLATES } from "../../core/starters/index.ts";
import { nameSaving } from "../../core/yardstick/words.ts";
import { expectAgreement } from "../core/advice/agreement.ts";
import { charts, expectSound, open, PHONE, rows } from "../report/browser.ts";
import { leeway, tempFolder } from "../support/index.ts";

const LACKS = {
  factory: /wind|diesel|tie.line|allowance|real.time|microgrids/i,
  "heat-plant": /wind|solar|batter|peak|tie.line|allowance|real.time/i,
  depot: /wind|solar|heat|gas\b|fuel|batter|store|peak|CO₂|tie.line|sell|curtail/i,
  island: /\bgrid|solar|heat|gas\b|peak|carbon|tie.line|\bbuy|\bsell|purchase|real.time/i,
};

const cellsOf = (row) => row.map((cell) => Number(cell.replaceAll(",", "")));

/** A template's folder. The one change is a brief training, to keep the tests short. */
async function started(name) {
  const cwd = tempFolder();
  const read = (file) => readFileSync(join(cwd, file), "utf8");
  const edit = (change) => writeFileSync(join(cwd, "case.yaml"), change(read("case.yaml")));
  expect((await leeway(["init", ".", "--template", name, "--timezone", "UTC"], { cwd })).status).toBe(0);
  edit((text) => text.replace(/^( +)history:/gm, "$1trainingSteps: 40\n$&"));
  async function run(...options) {
    const args = ["run", "case.yaml", "--out", "out", "--engine", "inline", ...options];
    const { status, stderr } = await leeway(args, { cwd });
    expect(status, stderr).toBe(0);
    return { plan: JSON.parse(read("out/plan.json")), page: await open(read("out/report.html"), PHONE) };
  }
  return { edit, run };
}

/** The schedule's table has the levels that the actions were held against. */
async function expectLevels(page, { schedule }) {
  const [, kwh] = Object.entries(schedule).find(([name]) => name.endsWith("Kwh")) ?? [];
  const table = await rows(page, "#microgrids details:has(> summary:text('step by step'))");
  if (kwh) expect(table.map((row) => cellsOf(row).at(-1))).toEqual(kwh.map((level) => expect.closeTo(level, -0.01)));
}

/** The amounts that the page gives as the expected cost's parts. */
async function partsOn(page) {
  const [sentence = ""] = (await page.innerText("#answer")).match(/made up of .*/) ?? [];
  return cellsOf(sentence.match(/-?[\d,]+\.\d\d/g) ?? []);
}

/** What else to ask of each template, by following its page. */
const FURTHER = {
  async factory({ page, plan }, { edit, run }) {
    const parts = await partsOn(page);
    expect(parts.length).toBeGreaterThan(1);
    expect(total(parts)).toBeCloseTo(plan.expectedCost, 1);
    expect(Object.keys((await charts(page)).find(({ title }) => title === "Cost by item").colours)).toContain(
      "Expected",
    );

    edit((text) => text.replace(/soFarKw: \d+/, "soFarKw: 0"));
    const first = await run();
    const limits = (await first.page.textContent("main")).matchAll(
      /(?:Purchase limit|at or below|Limit,|within)\s*([\d,]+)\s*kW/g,
    );
    const kw = cellsOf([...limits].map(([, limit]) => limit));
    expect([kw.length >= 3, new Set(kw).size]).toEqual([true, 1]);
    expectAgreement(first.plan);
  },

  async depot({ page, plan }, { edit, run }) {
    const givenOn = async (own, isWithin) => {
      const given = (await own.locator("#actions li").allTextContents()).map((text) =>
        text.match(/^(\d\d):00 Give lorries (\d+) kWh/),
      );
      return total(given.map((match) => (match && isWithin(Number(match[1])) ? Number(match[2]) : 0)));
    };
    const evening = await givenOn(page, (hour) => hour >= 19);
    const owedKwh = Number(
      (await page.innerText("#answer")).match(/Still owed at 24:00:.*?(\d+) kWh to lorries/)?.[1] ?? 0,
    );
    expect(evening + owedKwh).toBeCloseTo(500, -0.4);
    edit((text) => text.replace("maxKw: 150", `$&\n        owedKwh: ${owedKwh}`));
    const next = await run("--day", addDays(plan.day, 1));
    expect(evening + (await givenOn(next.page, (hour) => hour < 5))).toBeCloseTo(500, -0.4);
  },
};

test.each(Object.keys(TEMPLATES))("%s plans tomorrow, and its page agrees with its schedule", async (name) => {
  const folder = await started(name);
  const { plan, page } = await folder.run();
  const { rulesCost, expectedCost, saving, savingParts, yardstick, actions } = plan;
  expect(saving).toBeCloseTo(rulesCost - expectedCost, 5);
  expect(await page.innerText(".tiles")).toContain(
    `Saving\n${nameSaving(savingParts.recurring).mean} EUR\nAgainst ${yardstick.name}`,
  );
  expect(await page.locator("#actions li").allTextContents()).toEqual(
    actions.map(({ time, text, reason }) => `${time} ${text}: ${reason}.`),
  );
  expect(expectAgreement(plan).length).toBeGreaterThan(1);
  await page.$$eval("details", (all) => all.map((details) => details.setAttribute("open", "")));
  await expect.poll(() => page.locator(".chart:empty").count()).toBe(0);
  await expectSound(page);
  await expectLevels(page, plan.microgrids[0]);
  expect((await page.innerText("body")).match(LACKS[name])?.[0]).toBeUndefined();
  await FURTHER[name]?.({ plan, page }, folder);
});
