import { exportModel } from "../core/decide/model/export.ts";
import { InputError } from "../core/errors.ts";
import type { Problem } from "../core/site/problem.ts";
import { loadSolver } from "../infra/highs.ts";
import { prepareDay } from "../workflows/prepare.ts";
import { type PlanOptions, solveSettings } from "./plan.ts";
import { withSession } from "./session.ts";

export interface ExportOptions extends Pick<PlanOptions, "day" | "seed" | "signal" | "onProgress"> {
  format: "lp" | "mps";
}

/** One day's model as text. Wind is learnt as for a plan, in this process, and the store keeps what was learnt. */
export function exportDay(caseFile: string, options: ExportOptions): Promise<string> {
  return withSession(options, async (session) => {
    const { casePath, inputs, defaultDay, apart } = await session.snapshot(caseFile);
    if (apart.length > 0) {
      throw new InputError(`${caseFile}  One model needs the data of ${apart.join(", ")}, which its owner keeps.`);
    }
    const { day = defaultDay, seed = 1, format } = options;
    const request = {
      runId: "export",
      casePath,
      inputs,
      day,
      seed,
      settings: solveSettings({}),
      ownerTimeoutSeconds: 0,
    };
    const { problem } = await prepareDay(session.localEngine(), request, async () => {});
    return exportModel(await loadSolver(), await session.artifacts.getJson<Problem>(problem), format);
  });
}
