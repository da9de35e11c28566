/** What an owner adds to a replan that it is invited to: its own copy of the earlier plan, and its own states. */
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { InputError } from "../../core/errors.ts";
import { stateSchema } from "../../core/site/state.ts";
import { decodeText } from "../../infra/files/text.ts";
import { type ArtifactRef, type Artifacts, keyPart, recordAt } from "../../infra/store/index.ts";
import { codeOf } from "../../infra/system-error.ts";
import type { Replan } from "../../workflows/stages/problem.ts";

const timedState = stateSchema.extend({ time: z.string().refine((text) => !Number.isNaN(Date.parse(text))) });

export function ownPlanRecord({ store }: Artifacts, runId: string) {
  return recordAt<ArtifactRef>(store, `own-plans/${keyPart(runId)}`);
}

export async function ownReplan(
  { artifacts, outDir }: { artifacts: Artifacts; outDir: string },
  { at, from, state }: Replan,
): Promise<Replan> {
  const plan = from === undefined ? undefined : await ownPlanRecord(artifacts, from).read();
  if (from !== undefined && !plan) throw new InputError(`This owner has no plan of the run ${from} to replan from.`);
  const own = await ownState(join(outDir, "state.json"));
  return { at, plan, state: own && Date.parse(own.time) === Date.parse(at) ? { microgrids: own.microgrids } : state };
}

async function ownState(path: string): Promise<z.output<typeof timedState> | undefined> {
  try {
    return timedState.parse(JSON.parse((await decodeText(path, await readFile(path))).text));
  } catch (error) {
    if (codeOf(error) === "ENOENT") return undefined;
    const cause = error instanceof z.ZodError ? z.prettifyError(error) : String(error);
    throw new InputError(`${path}  This is not a state with its "time". ${cause}`);
  }
}
