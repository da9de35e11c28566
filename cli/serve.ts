import { type Command, InvalidArgumentError } from "commander";
import { TASK_QUEUE } from "../workflows/names.ts";
import { allowOption } from "./options.ts";

export function register(program: Command): void {
  program
    .command("serve")
    .description("keep a local Temporal server, its web UI and a worker running, on loopback only")
    .option("--port <number>", "the server's port, if it is free; 0 takes any", parsePort, 7233)
    .option("--ui-port <number>", "the web UI's port, if it is free; 0 takes any", parsePort, 8233)
    .addOption(allowOption())
    .addHelpText("after", "\nCommands with the same LEEWAY_HOME find it by themselves.\n\nExample:\n  leeway serve")
    .action(async ({ allow, ...ports }: { port: number; uiPort: number; allow?: string[] }) => {
      const { workUntilStopped } = await import("../workers/service.ts");
      await workUntilStopped({ taskQueue: TASK_QUEUE, ports, allow });
    });
}

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError("Give a port from 0 to 65535.");
  return Number(text);
}
