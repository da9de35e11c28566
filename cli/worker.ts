import { resolve } from "node:path";
import type { Command } from "commander";
import type { OwnerSettings } from "../activities/owners/stages.ts";
import { InputError } from "../core/errors.ts";
import { TASK_QUEUE } from "../workflows/names.ts";
import { allowOption } from "./options.ts";
import { checkOut } from "./out.ts";

interface Options {
  taskQueue: string;
  case?: string;
  out?: string;
  allow?: string[];
}

const EXAMPLES = `
Example:
  leeway worker
  leeway worker --task-queue north --case north.yaml --out plans`;

export function register(program: Command): void {
  program
    .command("worker")
    .description("work on scheduled and queued runs, or answer for one owner's microgrid, until stopped")
    .option("--task-queue <name>", "the task queue to take work from", TASK_QUEUE)
    .option("--case <file>", "an owner's own case file, whose data stays with this worker and its store")
    .option("--out <dir>", "the folder for that owner's schedules (default: out)")
    .addOption(allowOption())
    .addHelpText("after", EXAMPLES)
    .action(async (options: Options) => {
      const owner = await ownerOf(options);
      const { workUntilStopped } = await import("../workers/service.ts");
      await workUntilStopped({ taskQueue: options.taskQueue, owner, allow: options.allow });
    });
}

async function ownerOf({ taskQueue, case: caseFile, out }: Options): Promise<OwnerSettings | undefined> {
  if (caseFile === undefined) {
    if (out !== undefined) throw new InputError("--out is for an owner's schedules, so it needs --case.");
    return undefined;
  }
  if (taskQueue === TASK_QUEUE) {
    throw new InputError("--case needs --task-queue, with the name that the shared case gives this owner's microgrid.");
  }
  // A mistake in the file should show now, not in the first round of tomorrow's run.
  const { coordinatorKey } = (await (await import("../activities/case/index.ts")).openCase(caseFile)).spec;
  if (!coordinatorKey) {
    const advice = 'Add the line that "leeway key" prints for the coordinator';
    throw new InputError(
      `${caseFile}  coordinatorKey is missing, so anyone in the Temporal namespace could ask for this owner's data. ${advice}.`,
    );
  }
  const outDir = resolve(out ?? "out");
  await checkOut(outDir, "folder");
  return { caseFile: resolve(caseFile), outDir, coordinatorKey };
}
