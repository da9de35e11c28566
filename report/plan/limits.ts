import type { Limit } from "../../core/plan/plan.ts";
import { paragraph } from "../page/blocks.ts";
import { amount, capitalised } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import { type Content, html } from "../page/html.ts";
import type { View } from "./view.ts";

export function limitsSection(view: View): Section | false {
  const { limits } = view.plan;
  if (!limits || view.local.length === 0) return false;
  const body =
    limits.length === 0
      ? paragraph("Nothing is too small for this day: raising no limit by a tenth would make it cheaper.")
      : [
          html`<ul class="limits">${limits.map((limit) => item(view, limit))}</ul>`,
          paragraph(
            "Each figure is against this plan, for this day alone, as forecast, with the same starts and stops.",
            "Before you invest, try the change on many days with leeway compare.",
          ),
        ];
  return { id: "limits", title: "What limits the plan", body };
}

function item({ plan }: View, { microgrid, name, size, unit, hours, more, saving, onPeak = 0 }: Limit): Content {
  const cost = (saved: number): Content =>
    html`<b>${amount(Number(Math.abs(saved).toPrecision(2)))}\u00a0${plan.currency}</b>`;
  const rest = Math.round(100 * ((saving ?? 0) - onPeak)) / 100;
  const parts = [
    rest !== 0 && html`${rest > 0 ? "save" : "cost"} ${cost(rest)}${onPeak !== 0 && " on the day, and "}`,
    onPeak !== 0 && html`${onPeak > 0 ? "save" : "cost"} ${cost(onPeak)} on the peak, at most once in its period`,
  ];
  const where = microgrid !== undefined && plan.microgrids.length > 1 ? ` at ${microgrid}` : "";
  const worth =
    saving === null
      ? "What more is worth depends on the other owner's costs."
      : html`Another ${amount(more)} ${unit} would ${parts}.`;
  return html`<li>${capitalised(name)}${where}, ${amount(size)} ${unit}, is fully used for ${amount(hours)} h. ${worth}</li>`;
}
