/** Reads a plan's actions as an operator would, from their words alone, and holds them against its schedule. */
import { expect } from "vitest";
import { range, total } from "../../../core/numbers.ts";
import { policyOf } from "../../../core/plan/policy.ts";

const N = "([\\d,.]+)";
const RANGE = `${N}(?: to ${N})? kW`;
/** Words have whole numbers from 10 on. */
const ROUNDING = 0.51;

/** Each wording with what it claims. The check gets the numbers that the pattern finds. */
const CLAIMS = {
  turn: [
    `^(?:Charge|Discharge) .* from ${N}.* to ${N} kWh at up to ${N} kW`,
    ({ text, steps, hull, kw, level }, from, to, most) => {
      const given = (step) => (text.startsWith("Charge") ? -kw[step] : kw[step]);
      expect(Math.min(...hull.map(given))).toBeGreaterThan(-0.01);
      if (!text.includes("at times")) expect(Math.min(...steps.map(given))).toBeGreaterThan(0);
      near([from, to, most], [level[hull[0]], level[hull.at(-1) + 1], Math.max(...steps.map(given))]);
    },
  ],
  keep: [
    `^Keep .* between ${N} and ${N} kWh, at up to ${N} kW`,
    ({ steps, kw, level }, ...said) => {
      const levels = steps.flatMap((step) => [level[step], level[step + 1]]);
      near(said, [Math.min(...levels), Math.max(...levels), Math.max(...steps.map((step) => Math.abs(kw[step])))]);
    },
  ],
  run: [
    `^(?:Start|Run) .*? at ${RANGE}`,
    ({ text, steps, kw, littleKw }, least, most = least) => {
      near([most], [Math.max(...steps.map((step) => kw[step]))]);
      if (!text.includes("at times")) near([least], [Math.min(...steps.map((step) => kw[step]))]);
      if (text.startsWith("Start")) expect(kw[steps[0] - 1] ?? 0).toBeLessThan(littleKw);
    },
  ],
  off: [
    "^(?:Stop|Leave) .* off until",
    ({ steps, kw, littleKw }) => expect(Math.max(...steps.map((at) => kw[at]))).toBeLessThan(littleKw),
  ],
  dump: [`^Let up to ${N} kW go through`, ({ kw }, most) => near([most], [Math.max(...kw)])],
  give: [
    `^Give .* ${N} kWh at ${RANGE}`,
    ({ steps, kw, kwhOf }, kwh, least, most = least) => {
      const taken = steps.map((step) => kw[step]).filter((own) => own > 0.05);
      near([kwh, least, most], [kwhOf(taken), Math.min(...taken), Math.max(...taken)]);
    },
  ],
  found: [`^Check that ${N} kWh`, ({ spec }, kwh) => near([kwh], [spec.owedKwh])],
  left: [`^Leave ${N} kWh owed`, ({ site, device }, kwh) => near([kwh], [site.endState.devices[device].owedKwh])],
  trade: [
    `^(?:Buy|Sell) ${N} kWh day-ahead`,
    ({ text, site, kwhOf }, kwh) => near([kwh], [kwhOf(site.schedule[`grid${text.split(" ")[0]}Kw`])]),
  ],
  line: [
    `^Send ${N} kWh to`,
    ({ text, site, plan, kwhOf }, kwh) => {
      const ends = [site.id, text.match(/to (.*), as in/)[1]];
      const { from, kw } = plan.tieLines.find((line) => ends.includes(line.from) && ends.includes(line.to));
      const sent = kw.map((own) => Math.max(0, from === site.id ? own : -own));
      expect(Math.abs(kwh - kwhOf(sent))).toBeLessThan(ROUNDING + kwhOf(sent.filter((own) => own < 2)));
    },
  ],
  limit: [
    `^Keep purchases at or below ${N} kW`,
    ({ steps, site }, most) =>
      expect(Math.max(...steps.map((at) => site.schedule.gridBuyKw[at] - site.schedule.gridSellKw[at]))).toBeLessThan(
        most + ROUNDING,
      ),
  ],
  curtail: [
    `^Hold back ${RANGE}`,
    ({ steps, site, specs }, least, most = least) => {
      const certain = specs.filter(
        ({ id, forecast }) => forecast && !site.uncertain.series.some((one) => one.id === id),
      );
      const spare = steps.map(
        (at) =>
          site.response.forecast.curtailedKw[at] +
          total(certain.map(({ id, forecast }) => forecast[at] - site.schedule[`${id}Kw`][at])),
      );
      near([least, most], [Math.min(...spare), Math.max(...spare)]);
    },
  ],
};

export const WORDINGS = Object.keys(CLAIMS);

function near(said, scheduled) {
  said.forEach((value, at) => {
    expect(Math.abs(value - scheduled[at]), `${said} against ${scheduled}`).toBeLessThan(ROUNDING);
  });
}

/** The steps that an action names, on a day on which the clocks do not change. */
function stepsIn({ time, text }, { stepMinutes }) {
  const stepAt = (clock) => (60 * clock.slice(0, 2) + Number(clock.slice(3))) / stepMinutes;
  const words = text.split(", in full")[0];
  const until = words.match(/until (\d\d:\d\d)/);
  const spans = until
    ? [[time, until[1]]]
    : [...words.matchAll(/(\d\d:\d\d) to (\d\d:\d\d)/g)].map((one) => one.slice(1));
  if (spans.length > 0) expect(spans[0][0]).toBe(time);
  const steps = spans.flatMap(([from, to]) => range(stepAt(to) - stepAt(from)).map((at) => at + stepAt(from)));
  return { steps, hull: steps.length > 0 ? range(steps.at(-1) + 1).slice(steps[0]) : [] };
}

/** Every action is true of the schedule, and nothing that a device does goes unsaid. Gives the wordings that it met. */
export function expectAgreement(plan) {
  const kwhOf = (kw) => (total(kw) * plan.stepMinutes) / 60;
  return plan.microgrids.flatMap((site) => {
    const {
      microgrid: { devices },
      devices: built,
    } = policyOf(plan).sites[plan.microgrids.indexOf(site)].plant;
    const specs = devices.map((spec, at) => ({ ...spec, ...built[at].content, forecast: built[at].availableKw }));
    // Less is too little for a line of its own.
    const littleKw = Math.max(
      2,
      ...Object.values(site.load)
        .flat()
        .map((kw) => kw / 100),
    );
    const said = plan.actions
      .filter(({ microgrid }) => microgrid === site.id)
      .map((action) => {
        const { device, text, reason } = action;
        const spec = specs.find(({ id }) => id === device);
        const [kw, kwh = []] = ["Kw", "Kwh"].map((column) => site.schedule[device + column]);
        const level = [spec?.initialKwh, ...kwh];
        const wording = WORDINGS.find((name) => new RegExp(CLAIMS[name][0]).test(text));
        expect(wording, text).toBeDefined();
        expect(`${text}: ${reason}`).not.toMatch(/NaN|undefined|false|∞| {2}|: $/);
        const [pattern, check] = CLAIMS[wording];
        const numbers = text
          .match(pattern)
          .slice(1)
          .map((one) => one && Number(one.replaceAll(",", "")));
        const read = { ...action, ...stepsIn(action, plan), wording, numbers };
        try {
          check({ ...read, plan, site, specs, spec, kw, level, kwhOf, littleKw }, ...numbers);
        } catch (cause) {
          throw new Error(`"${action.time} ${text}" is not the schedule's ${kw ?? ""}: ${cause.message}`);
        }
        return read;
      });
    for (const { id, forecast, lossPerHour, kind, minKw } of specs) {
      if (forecast) continue;
      const own = said.filter(({ device, wording }) => device === id && wording !== "off");
      const isSaid = (step) => own.some(({ steps }) => steps.includes(step));
      const [kw, on] = ["Kw", "On"].map((column) => site.schedule[id + column]);
      expect(kw.flatMap((value, step) => (Math.abs(value) > littleKw && !isSaid(step) ? `${id} ${step}` : []))).toEqual(
        [],
      );
      if (minKw > 0 && kind !== "flexibleLoad") expect(on.map((_, at) => isSaid(at))).toEqual(on);
      for (const [at, { wording, numbers }] of own.entries())
        if (wording === "turn" && own[at - 1]?.wording === "turn" && !lossPerHour)
          expect(Math.abs(numbers[0] - own[at - 1].numbers[1])).toBeLessThanOrEqual(1);
    }
    return said.map(({ wording }) => wording);
  });
}
