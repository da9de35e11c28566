import { type Command, InvalidArgumentError } from "commander";
import type { ServerOptions } from "../server/index.ts";
import { TASK_QUEUE } from "../workflows/names.ts";
import { allowOption, parsePositive } from "./options.ts";

export function register(program: Command): void {
  program
    .command("serve")
    .description("keep a local Temporal server and a worker running, and with --http the API and the page")
    .option("--port <number>", "the server's port, if it is free; 0 takes any", parsePort, 7233)
    .option("--ui-port <number>", "also serve Temporal's web UI, which has no password, such as on 8233", parsePort)
    .addOption(allowOption())
    .option("--http <host:port>", "serve the API and the operator's page there")
    .option("--tls-cert <file>", "the certificate for HTTPS, in PEM")
    .option("--tls-key <file>", "its key")
    .option("--behind-proxy", "a proxy provides TLS, so any address may serve plain HTTP")
    .option("--rate-limit <number>", "requests a minute from one address with one token", parsePositive, 3000)
    .option("--stale-after <minutes>", "how long measurements may stay away before an alert", parsePositive, 90)
    .addHelpText(
      "after",
      "\nCommands with the same LEEWAY_HOME find it by themselves.\n\nExample:\n  leeway serve --http 127.0.0.1:8080",
    )
    .action(
      async ({
        allow,
        port,
        uiPort,
        ...options
      }: ServerOptions & { port: number; uiPort?: number; allow?: string[] }) => {
        const beside = await (await import("../server/index.ts")).prepareServer(options);
        const servesPlant = Boolean(options.http || process.env.LEEWAY_MQTT_URL);
        const { workUntilStopped } = await import("../workers/service.ts");
        await workUntilStopped({ taskQueue: TASK_QUEUE, ports: { port, uiPort }, allow, beside, servesPlant });
      },
    );
}

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError("Give a port from 0 to 65535.");
  return Number(text);
}
