import { rounded } from "../../core/advice/day.ts";
import { amountDue } from "../../core/contracts/bill.ts";
import { carbonTiers } from "../../core/contracts/carbon.ts";
import { total } from "../../core/numbers.ts";
import type { SavingPart } from "../../core/yardstick/words.ts";
import { nameSaving } from "../../core/yardstick/words.ts";
import { attention, fold, list, paragraph, type Tile, tiles } from "../page/blocks.ts";
import { amount, count, fixed, listOf, money, percent } from "../page/format.ts";
import { type Content, html } from "../page/html.ts";
import { actions } from "./actions.ts";
import { costParts } from "./costs.ts";
import { limitsOf, natureOf, type View, varying } from "./view.ts";

/** What the day costs and saves, what to do, and how bad it can get. */
export function answer(view: View): Content {
  const { plan, local } = view;
  const degraded = (plan.degraded ?? []).map((cause) => html`<strong>Degraded plan.</strong> ${cause}`);
  const shown = local.length < plan.microgrids.length ? " shown here" : "";
  const owed = owedAtEnd(view);
  const until = owed ? ` until ${view.clock.end}` : "";
  const served = local.length > 0 ? ` All load${shown}${until} is served, in the worst case too.` : "";
  return [
    tiles([costTile(view), ...savingTiles(view), peakTile(view), emissionsTile(view)]),
    costParts(view),
    hiddenInCost(view),
    plan.yardstick !== undefined &&
      plan.yardstick.about.length > 0 &&
      fold("What the saving is held against", list(plan.yardstick.about), "closed"),
    attention([...degraded, ...plan.warnings], `Nothing needs attention.${served}`),
    owed,
    actions(view),
    html`<h2>At worst <span>${view.cost(plan.worstCaseCost)}</span></h2>`,
    paragraph(...promise(view), shown !== "" && "Remote owners prove their own worst cases, and disclose totals only."),
  ];
}

function costTile({ plan }: View): Tile {
  const { expectedCost, likelyCost, currency, replan } = plan;
  const { low = 0, high = 0 } = likelyCost ?? {};
  const notes = [
    expectedCost < 0 && "Negative: the day earns money.",
    high - low > 0.005 && `Likely ${money(low)} to ${money(high)}, on nine days in ten`,
  ];
  const label = replan ? "Expected cost until midnight" : "Expected cost";
  return { label, value: money(expectedCost), unit: currency, note: notes.filter(Boolean).join(" ") };
}

function savingTiles({ plan: { savingParts, yardstick, currency: unit }, local }: View): (Tile | false)[] {
  if (!savingParts || !yardstick) return [];
  const tile = (part: SavingPart, label: string, about: string): Tile => {
    const { mean, range } = nameSaving(part);
    return { label, value: mean, unit, note: `${about}${range && `. Likely ${range}`}` };
  };
  const { recurring, peak } = savingParts;
  const period = local.find((site) => site.peak && site.peak.period !== "day")?.peak?.period;
  return [
    tile(recurring, "Saving", `Against ${yardstick.name}`),
    peak !== undefined &&
      (peak.low !== 0 || peak.high !== 0) &&
      tile(
        peak,
        "Saving on the peak",
        `Against the same rule. At most once a ${period}, and only if no later day goes higher`,
      ),
  ];
}

function peakTile(view: View): Tile | false {
  const limits = view.local.length === 1 ? limitsOf(view, view.local[0]) : [];
  if (limits.length !== 1) return false;
  const [{ limitKw, soFarKw, plannedKw, period }] = limits;
  const note =
    rounded(limitKw) === rounded(soFarKw)
      ? `The ${period}'s peak so far`
      : rounded(limitKw) === rounded(plannedKw)
        ? `The ${period}'s new peak`
        : `What the ${period}'s peak is likely to reach anyway`;
  return { label: "Purchase limit", value: rounded(limitKw), unit: "kW", note };
}

/** A need that goes on after midnight is load that this plan does not serve. */
function owedAtEnd({ plan, local, clock }: View): Content {
  const owed = local.flatMap(({ id: site, endState }) =>
    Object.entries(endState.devices ?? {}).flatMap(([id, { owedKwh = 0 }]) =>
      owedKwh >= 0.05 ? `${rounded(owedKwh)} kWh to ${id}${plan.microgrids.length > 1 ? ` at ${site}` : ""}` : [],
    ),
  );
  return (
    owed.length > 0 &&
    html`<p class="status owed"><strong>Still owed at ${clock.end}:</strong> ${listOf(owed)}.
A schedule carries that into the next day. For a single run, give it as owedKwh.</p>`
  );
}

/** Purchases with no emission factor are not free of emissions. */
function emissionsTile({ plan, local }: View): Tile | false {
  const { emissionsKg, physicalEmissionsKg: kg, displacedKg = 0 } = plan;
  if (kg === null || emissionsKg === null)
    return { label: "Expected emissions", value: "Unknown", unit: "", note: "The case gives no carbon.gridKgPerKwh." };
  if (kg + displacedKg < 0.5) return false;
  const remote = plan.microgrids.length - local.length;
  const notes = [
    displacedKg >= 0.5 && `Exports displace ${fixed(displacedKg)} kg elsewhere.`,
    Math.abs(emissionsKg - kg) >= 0.5 && `Billed as ${fixed(emissionsKg)} kg.`,
    plan.carbon.price > 0 && `Priced from ${amount(plan.carbon.price * 1000)} ${plan.currency} a tonne.`,
    remote > 0 && `Without ${count(remote, "remote owner")}.`,
  ];
  const note = notes.filter(Boolean).join(" ");
  return { label: "Expected emissions", value: fixed(kg), unit: "kg CO₂", note };
}

/** What the headline figures would otherwise hide. */
function hiddenInCost({ plan, local, cost }: View): Content {
  const bills = local.map(({ emissions: { allowanceKg, expectedKg } }) =>
    amountDue({ tiers: carbonTiers(plan.carbon, allowanceKg) }, expectedKg),
  );
  const sold = -total(bills.map((bill) => Math.min(0, bill)));
  const peaks = local.flatMap(({ peak, peaks }) => peaks ?? peak ?? []).filter(({ period }) => period !== "day");
  const isRaised = peaks.some(({ plannedKw, soFarKw }) => plannedKw > soFarKw + 0.05);
  const sentences = [
    plan.cashCost !== undefined &&
      `The carbon price only steers. Without it, the expected cost in cash is ${cost(plan.cashCost)}.`,
    plan.cashCost === undefined &&
      sold >= 0.005 &&
      `The cost counts ${cost(sold)} from selling unused carbon allowance. Without that it is ${cost(plan.expectedCost + sold)}.`,
    isRaised && `The peak charge is for raising the ${peaks[0].period}'s peak, and does not come again each day.`,
  ];
  return sentences.some(Boolean) && paragraph(...sentences);
}

/** What the worst case is proven for. */
function promise({ plan, local }: View): (string | false)[] {
  const sites = local.filter((microgrid) => varying(microgrid).length > 0);
  if (local.length === 0) return [];
  if (sites.length === 0) return ["Nothing is uncertain in this plan: loads and prices are taken as given."];
  const series = sites.flatMap(varying);
  const natures = new Set(sites.flatMap((site) => varying(site).map((one) => `the ${natureOf(site, one)}`)));
  const [names, several] = [listOf([...natures]), natures.size > 1];
  const hours = sites.map(({ uncertain }) => uncertain.budgetHours);
  const isAllDay = Math.min(...hours) >= (plan.prices.dayAhead.buy.length * plan.stepMinutes) / 60;
  const where = local.length > 1 ? "at each microgrid" : "in all";
  const confidences = series.flatMap(({ learnt }) => learnt?.confidence ?? []);
  const terms = Object.values(plan.control?.microgrids ?? {});
  return [
    `This is proven to be the most that the day can cost while ${names} ${several ? "stay in their bands" : "stays in its band"}` +
      (isAllDay
        ? "."
        : ` and ${several ? "leave" : "leaves"} the forecast for at most ${span(hours, amount)} h ${where}.`),
    confidences.length > 0
      ? `A learnt band is built to hold in ${span(confidences, percent)} of steps.`
      : "The bands are those that the case gives.",
    "A day beyond that can cost more.",
    terms.some(({ follows }) => follows === "meritOrder") &&
      (plan.worstCaseHolds === "step"
        ? "It holds for set-points from leeway serve or the function step, which give way to a proven fallback in time."
        : "The proof is for keeping to the schedule and the response table, with no replanning and nothing else responding."),
  ];
}

function span(values: readonly number[], format: (value: number) => string): string {
  return [...new Set([Math.min(...values), Math.max(...values)].map((value) => format(value)))].join(" to ");
}
