import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { TEMPLATES } from "../../core/starters/index.ts";
import { nameSaving } from "../../core/yardstick/words.ts";
import { expectSound, open, PHONE } from "../report/browser.ts";
import { leeway, tempFolder } from "../support/index.ts";

const LACKS = {
  factory: /wind|diesel|tie.line|allowance|real.time|microgrids/i,
  "heat-plant": /wind|solar|batter|peak|tie.line|allowance|real.time/i,
  depot: /wind|solar|heat|gas\b|fuel|batter|store|peak|carbon|CO₂|emission|tie.line|sell|curtail/i,
  island: /\bgrid|solar|heat|gas\b|peak|carbon|tie.line|\bbuy|\bsell|purchase|real.time/i,
};

test.each(Object.keys(TEMPLATES))(
  "%s plans tomorrow and saves, and its page says what plan.json does",
  async (name) => {
    const cwd = tempFolder();
    const read = (file) => readFileSync(join(cwd, file), "utf8");
    expect((await leeway(["init", ".", "--template", name], { cwd })).status).toBe(0);
    // The one change: a brief training, to keep the test short.
    writeFileSync(join(cwd, "case.yaml"), read("case.yaml").replace(/^( +)history:/gm, "$1trainingSteps: 40\n$&"));
    const { status, stderr } = await leeway(["run", "case.yaml", "--out", "out", "--engine", "inline"], { cwd });
    expect(status, stderr).toBe(0);
    const { rulesCost, expectedCost, saving, savingParts, yardstick, actions } = JSON.parse(read("out/plan.json"));
    expect(saving).toBeCloseTo(rulesCost - expectedCost, 5);
    expect(actions.length).toBeGreaterThan(1);

    const page = await open(read("out/report.html"), PHONE);
    expect(await page.innerText(".tiles")).toContain(
      `Saving\n${nameSaving(savingParts.recurring).mean} EUR\nAgainst ${yardstick.name}`,
    );
    expect(await page.locator("#actions li").allTextContents()).toEqual(
      actions.map(({ time, text, reason }) => `${time} ${text}: ${reason}.`),
    );
    await page.$$eval("details", (all) => all.map((details) => details.setAttribute("open", "")));
    await expect.poll(() => page.locator(".chart:empty").count()).toBe(0);
    await expectSound(page);
    expect((await page.innerText("body")).match(LACKS[name])?.[0]).toBeUndefined();
  },
);
