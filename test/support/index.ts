import { type Exited, type Place, type Running, startLeeway as startCommand } from "../../bench/support/process.ts";
import { type S3Server, startS3 as startServer } from "../../bench/support/s3.ts";
import { connectTemporal, type Temporal } from "../../infra/temporal/index.ts";
import { atFileEnd } from "./endings.ts";
import { tempFolder } from "./folders.ts";

export { until } from "../../bench/support/process.ts";
export { ROOT } from "./build.ts";
export { tempFolder };

/** Runs the built command to its end, by default in an empty folder and so with a LEEWAY_HOME of its own. */
export function leeway(args: string[], place?: Place): Promise<Exited> {
  return startLeeway(args, place).done;
}

/** Starts the built command. It is killed when the test file ends, if it still runs. */
export function startLeeway(args: string[], { cwd = tempFolder(), env }: Place = {}): Running {
  const running = startCommand(args, { cwd, env });
  atFileEnd(() => running.stop("SIGKILL"));
  return running;
}

/** A real Temporal server until the test file ends. `env` points a command at it, as an external service. */
export async function startTemporal(): Promise<Temporal & { env: Record<string, string>; home: string }> {
  const settings = { ...process.env, TEMPORAL_ADDRESS: "", TEMPORAL_PROFILE: "", TEMPORAL_NAMESPACE: "" };
  const home = tempFolder();
  const temporal = await connectTemporal({ env: { ...settings, LEEWAY_HOME: home } });
  atFileEnd(temporal.close);
  return { ...temporal, home, env: { TEMPORAL_ADDRESS: temporal.address } };
}

/** A real S3 server until the test file ends. */
export async function startS3(): Promise<S3Server> {
  const server = await startServer(tempFolder());
  atFileEnd(server.stop);
  return server;
}
