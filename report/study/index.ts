import type { Study } from "../../core/study/result.ts";
import { nameDay, nameDays } from "../page/axes.ts";
import { attention, list, paragraph, type Tile, tiles } from "../page/blocks.ts";
import { count, fixed, percent } from "../page/format.ts";
import { renderPage } from "../page/frame.ts";
import { methodsSection, timesSection, tradingSection } from "./dispatch.ts";
import { groupsOf, meanOf, sumOf } from "./rows.ts";
import { samplesSection } from "./samples.ts";
import { generatorSection, intervalsSection } from "./wind.ts";

const SECTIONS = [intervalsSection, generatorSection, samplesSection, methodsSection, timesSection, tradingSection];

/** The article's figures and tables, redrawn from a case, as one HTML page that works offline. */
export function renderStudyReport(study: Study): string {
  const { name, runId, heldOut, days, notes } = study;
  const planned = days.length === 1 ? nameDay(days[0], "d LLLL yyyy") : count(days.length, "day");
  return renderPage({
    kind: "Study",
    name,
    period: "the article's experiments",
    facts: [
      heldOut !== null && `Wind tested from ${nameDays(heldOut.from, heldOut.to)}`,
      days.length > 0 && `dispatch planned for ${planned}`,
      days.length > 1 && "costs and emissions are daily means",
    ],
    answer: [
      tiles([coverageTile(study), ...changeTiles(study)]),
      attention(generatorFaults(study)),
      paragraph(
        "Figures and tables are numbered as in Liu, Li and Liu, Sensors 2023, 23, 5350. All values come from this case.",
      ),
    ],
    sections: [
      ...SECTIONS.map((section) => section(study)),
      notes.length > 0 && { id: "notes", title: "Notes", body: list(notes) },
    ],
    footer: `Run ${runId}. The figures on this page come from study.json, and each table is a CSV file too.`,
  });
}

function generatorFaults({ tables }: Study): string[] {
  return groupsOf(tables.generator, "microgrid").flatMap(([microgrid, types]) => {
    const failed = types.filter(({ verdict }) => verdict !== "sound").length;
    const share = `${failed} of ${count(types.length, "weather type")}`;
    return failed > 0 ? [`The generator of ${microgrid} failed for ${share}, whose bands use real days instead.`] : [];
  });
}

function coverageTile({ tables }: Study): Tile | false {
  const rows = tables.intervals.filter(({ model }) => model === "withTypes");
  const [coverage, width] = [meanOf(rows, "coverage"), meanOf(rows, "width")];
  if (coverage === null || width === null) return false;
  const note = `Of held-out steps, in bands ${percent(width)} of capacity wide`;
  return { label: "The article's bands cover", value: fixed(coverage * 100, 1), unit: "%", note };
}

/** The article's three claims on dispatch, each as the change that this case shows. */
function changeTiles({ tables, currency }: Study): (Tile | false)[] {
  const method = (name: string) => tables.methods.filter((row) => row.method === name);
  const market = (trading: boolean, carbon: boolean) =>
    tables.trading.filter((row) => row.trading === trading && row.carbon === carbon);
  const cost = { field: "worstCaseCost", unit: currency, digits: 2 } as const;
  const emissions = { field: "emissionsKg", unit: "kg CO₂", digits: 0 } as const;
  const claims = [
    ["Data-driven bands", "Worst-case cost, against ARO at ±20 %", cost, method("aro"), method("dataDriven")],
    ["Trading", "Worst-case cost, against standing alone", cost, market(false, true), market(true, true)],
    ["Carbon price", "Emissions, against no carbon price", emissions, market(true, false), market(true, true)],
  ] as const;
  return claims.map(([label, note, { field, unit, digits }, without, withIt]) => {
    const [before, after] = [sumOf(without, field), sumOf(withIt, field)];
    if (before === null || after === null) return false;
    const change = fixed(after - before, digits);
    return { label, value: after > before && change !== fixed(0, digits) ? `+${change}` : change, unit, note };
  });
}
