/** An owner's worker. It offers one activity: a letter from the coordinator comes in, and its answer goes out. */
import { InputError } from "../../core/errors.ts";
import { failureOf, isFinal } from "../../core/failures.ts";
import { answerSchemas, type Fault, letterSchema } from "../../core/owners/letters.ts";
import { type Envelope, LETTER_VERSION, type Refusal } from "../../core/owners/messages.ts";
import { answerTo, pack, unpack } from "../../infra/keys/envelope.ts";
import { keyFile } from "../../infra/keys/key.ts";
import type { Log } from "../../infra/log.ts";
import type { SiteActivities } from "../../workflows/stages/index.ts";
import type { OwnerActivities } from "../../workflows/stages/owner.ts";
import type { Job, Resources, Stages } from "../runtime/stage.ts";
import { answerOf, type OwnerSettings } from "./answers.ts";

export type { OwnerSettings } from "./answers.ts";

const FAULTS: Record<string, Fault> = { InputError: "input", InfeasibleError: "infeasible" };

const REFUSED: Record<Refusal["refused"], string> = {
  version: `it is not of version ${LETTER_VERSION}. The coordinator and this worker need the same Leeway`,
  seal: "the coordinator whose key this owner's case pins did not seal it for this worker's key",
};

export interface OwnerWorker extends OwnerSettings {
  taskQueue: string;
  /** Where errors go in full. */
  log: Log;
}

export function ownerStages(
  resources: Resources,
  sites: Stages<SiteActivities>,
  owner: OwnerWorker,
): Stages<OwnerActivities> {
  const { taskQueue, coordinatorKey, log } = owner;
  const { key } = resources;
  if (!key) throw new InputError(`${keyFile()}  An owner's worker needs a key: run "leeway key".`);
  const seal = { own: key, other: coordinatorKey };

  async function answerOrFault(runId: string, content: unknown, job: Job): Promise<object> {
    try {
      const letter = letterSchema.parse(content);
      return answerSchemas[letter.kind].parse(await answerOf({ ...resources, ...owner, sites, runId, job }, letter));
    } catch (error) {
      const { name, message } = failureOf(error);
      if (!job.signal.aborted) log("error", message, { runId });
      if (isFinal(name) || name === "ZodError") return { fault: FAULTS[name] ?? "other" };
      // Temporal tries it again.
      throw new Error("Its owner's worker failed. The owner's log says why.");
    }
  }

  return {
    async answerLetter(envelope: Envelope, job: Job) {
      const { runId, round } = envelope ?? {};
      const opened = await unpack({ runId, taskQueue, round }, envelope, seal);
      if ("refused" in opened) {
        log("warn", `A letter was refused: ${REFUSED[opened.refused]}.`, { runId });
        return opened;
      }
      return pack(answerTo(envelope), await answerOrFault(String(runId), opened.content, job), seal);
    },
  };
}
