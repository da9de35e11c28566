import type { Problem } from "../../site/problem.ts";
import type { Label } from "../../solver/model.ts";
import { modelData, type Solver } from "../../solver/program.ts";
import { formulateTable, groupOf } from "./formulation.ts";

/**
 * The whole group as one mixed-integer model, with a response table for the worst case. A row is named by its place,
 * rule and step from 1, as in `mg1.lower.heat.balance.t7`.
 */
export function exportModel(solver: Solver, problem: Problem, format: "lp" | "mps"): string {
  const { model } = formulateTable(groupOf(problem));
  const taken = new Map<string, number>();
  const nameOf = ({ name, path, step }: Label): string => {
    const parts = [...path, name, ...(step === null ? [] : [`t${step + 1}`])];
    // The LP format allows few characters, and no name that begins like a number.
    const plain = parts.map((part) => part.replace(/\W/g, "_").slice(0, 40)).join(".");
    const safe = plain.replace(/^(?=\d|e\d|inf|nan)/i, "_");
    taken.set(safe, (taken.get(safe) ?? 0) + 1);
    return taken.get(safe) === 1 ? safe : `${safe}.${taken.get(safe)}`;
  };
  const data = {
    ...modelData(model),
    integrality: model.columns.map(({ binary }) => (binary ? 1 : 0)),
    rowNames: model.rows.map(nameOf),
    colNames: model.columns.map(nameOf),
  };
  return solver.highs.withModel((handle) => {
    handle.options.set("output_flag", false);
    handle.passModel(data);
    return format === "lp" ? handle.exportModel("lp") : new TextDecoder().decode(handle.exportModel("mps"));
  });
}
