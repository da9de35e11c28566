import { total } from "../../core/numbers.ts";
import type { LineFlow } from "../../core/site/problem.ts";
import { paragraph } from "../page/blocks.ts";
import { COLOURS } from "../page/colours.ts";
import { figure, figures } from "../page/figure.ts";
import { amount, count } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import type { Content } from "../page/html.ts";
import { FEW, isUsed, type View } from "./view.ts";

const FORWARD = COLOURS.green;
const BACKWARD = COLOURS.wine;

export function linesSection(view: View): Section | false {
  const { tieLines } = view.plan;
  if (tieLines.length === 0) return false;
  const used = tieLines.filter(({ kw }) => isUsed(kw)).map(alongFlow);
  const idle = tieLines.filter(({ kw }) => !isUsed(kw));
  const idleNames = idle.length > FEW ? count(idle.length, "line") : idle.map(nameLine).join(", ");
  const kwh = total(used.flatMap(({ kw }) => kw.map(Math.abs))) * view.stepHours;
  const peakKw = Math.max(...used.map(({ kw }) => Math.max(...kw.map(Math.abs))));
  const body = [
    paragraph(
      used.length > 0 && `${amount(kwh)} kWh are planned to flow over ${count(used.length, "line")}.`,
      tieLines.some(({ responds }) => responds) &&
        "A line that responds also carries a surplus to a shortfall on the day.",
      idle.length > 0 && `Nothing flows over ${used.length > 0 ? idleNames : "any line"}.`,
    ),
    figures(used.length > FEW ? heatMap(view, used) : used.map((line) => lineFigure(view, line, [-peakKw, peakKw]))),
  ];
  return { id: "lines", title: "Tie lines", body };
}

/** The line turned, if need be, so that its arrow points the way that most of the energy goes. */
function alongFlow(line: LineFlow): LineFlow {
  return total(line.kw) >= 0 ? line : { ...line, from: line.to, to: line.from, kw: line.kw.map((flow) => -flow) };
}

function nameLine({ from, to }: LineFlow): string {
  return `${from} → ${to}`;
}

function lineFigure({ clock }: View, line: LineFlow, include: number[]): Content {
  const { from, to, maxKw, kw } = line;
  const full = kw.filter((flow) => Math.abs(flow) >= maxKw * 0.999).length;
  const stack = [
    { label: `To ${to}`, colour: FORWARD, values: kw.map((flow) => (flow > 0 ? flow : null)) },
    { label: `To ${from}`, colour: BACKWARD, values: kw.map((flow) => (flow < 0 ? flow : null)) },
  ];
  const note = `Limit ${amount(maxKw)} kW${full > 0 ? `, reached in ${count(full, "step")}` : ""}.`;
  return figure({ title: nameLine(line), note }, { kind: "series", axis: clock, unit: "kW", stack, include });
}

function heatMap({ clock }: View, lines: readonly LineFlow[]): Content {
  return figure(
    { title: "Flows", note: "The stronger the colour, the nearer the line's limit." },
    {
      kind: "heatMap",
      axis: clock,
      unit: "kW",
      rows: lines.map((line) => ({ label: nameLine(line), limit: line.maxKw, values: line.kw })),
      positive: { label: "With the arrow", colour: FORWARD },
      negative: { label: "Against the arrow", colour: BACKWARD },
    },
  );
}
