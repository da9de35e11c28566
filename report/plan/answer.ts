import { total } from "../../core/numbers.ts";
import { attention, paragraph, tiles } from "../page/blocks.ts";
import { amount, count, fixed, money, percent } from "../page/format.ts";
import { type Content, html } from "../page/html.ts";
import { isUncertain, nameObjective, type View } from "./view.ts";

/** What the day costs, how sure that is, and what to look at. */
export function answer(view: View): Content {
  const { plan, local } = view;
  const remote = plan.microgrids.length - local.length;
  const worstKg = total(local.map(({ emissions }) => emissions.worstCaseKg));
  const room = plan.objective - plan.lowerBound;
  const degraded = (plan.degraded ?? []).map((cause) => html`<strong>Degraded plan.</strong> ${cause}`);
  const served =
    local.length > 0 ? ` All load${remote > 0 ? " shown here" : ""} is served, in the worst case too.` : "";
  return [
    tiles([
      { label: "Expected cost", value: money(plan.expectedCost), unit: plan.currency, note: expectedNote(view) },
      {
        label: "Worst-case cost",
        value: money(plan.worstCaseCost),
        unit: plan.currency,
        note: "Proven for the winds described below",
      },
      {
        label: "Expected emissions",
        value: local.length > 0 ? fixed(plan.emissionsKg) : "–",
        unit: "kg CO₂",
        note: `${fixed(worstKg)} kg on the worst wind path${remote > 0 ? `, without ${count(remote, "remote owner")}` : ""}`,
      },
      {
        label: "Gap to the best plan",
        value: fixed(plan.gap * 100, 2),
        unit: "% at most",
        note: room < 0.005 ? "No plan is better" : `No plan saves more than ${money(room)} ${plan.currency}`,
      },
    ]),
    attention([...degraded, ...plan.warnings], `Nothing needs attention.${served}`),
    paragraph(
      ...promise(view),
      remote > 0 && "Remote owners prove their own worst cases, and disclose totals only.",
      local.some(isUncertain) &&
        `The gap is on what the plan minimises: ${nameObjective(plan)}, ${money(plan.objective)}\u00a0${plan.currency}.`,
    ),
  ];
}

function expectedNote({ plan, local }: View): string {
  if (plan.expectedCost < 0) return "Negative: the day earns money";
  const given = local.some((microgrid) => isUncertain(microgrid) && !microgrid.wind.learnt);
  return given ? "Mean over low, forecast and high wind" : "Mean over the winds that may come";
}

/** What the worst case is proven for. */
function promise({ local }: View): (string | false)[] {
  const uncertain = local.filter(isUncertain);
  if (local.length === 0) return [];
  if (uncertain.length === 0) return ["No wind is uncertain here. Loads and prices are taken as given."];
  const hours = span(
    uncertain.map(({ wind }) => wind.budgetHours),
    amount,
  );
  const confidences = uncertain.flatMap(({ wind }) => wind.learnt?.confidence ?? []);
  const bands = confidences.length === uncertain.length ? "The bands" : "The learnt bands";
  return [
    `The worst case is proven for any wind that stays in its band and leaves the forecast for at most ${hours} h`,
    local.length > 1 ? "at each microgrid." : "in all.",
    confidences.length > 0
      ? `${bands} are built to hold the wind in ${span(confidences, percent)} of steps.`
      : "The bands are those that the case gives.",
    "Wind beyond that can cost more. Loads and prices are taken as given.",
  ];
}

function span(values: readonly number[], format: (value: number) => string): string {
  return [...new Set([Math.min(...values), Math.max(...values)].map((value) => format(value)))].join(" to ");
}
