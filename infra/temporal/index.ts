import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Client, Connection } from "@temporalio/client";
import type { ClientConnectConfig } from "@temporalio/envconfig";
import type { NativeConnection } from "@temporalio/worker";
import { InputError } from "../../core/errors.ts";
import { createLog, type Log, redact } from "../log.ts";
import { builtFile, type Environment, leewayHome } from "../paths.ts";
import { codeOf, messageOf } from "../system-error.ts";
import { DATABASE, holdLocalServer, type LocalOptions, type LocalServer } from "./local.ts";

export { NoServerError } from "./executable.ts";

/** The workflows, bundled by the build: give it to a worker as `workflowBundle`. */
export const WORKFLOW_BUNDLE = { codePath: builtFile("workflows/bundle.js") };

/** Without this, a run whose workflow code has changed or throws would hang for ever, in silence. */
export const FAIL_ON_ANY_ERROR = { workflowFailureErrorTypes: { "*": ["Error"] } };

/** The SDK means to allow this, but leaves out the option's prefix, so that gRPC's 4 MiB would cut off a history. */
const LARGE_REPLIES = { "grpc.max_receive_message_length": 128 * 1024 ** 2 };
const GRPC_NOT_FOUND = 5;
const NAMESPACE_POLLS = 200;

export interface TemporalOptions extends Partial<LocalOptions> {
  /** Takes the SDK's own messages. Default: errors only, on stderr. */
  log?: Log;
  /** Whether `workerConnection` will be called. */
  needsWorker?: boolean;
}

export interface Temporal {
  client: Client;
  address: string;
  namespace: string;
  /** The local server's web UI, where it was asked for. */
  uiUrl?: string;
  /** The local server's database; absent for an external service. */
  database?: string;
  /** The connection for `Worker.create`, opened on first use. */
  workerConnection(): Promise<NativeConnection>;
  /** Call it once the workers have stopped. It stops the local server unless another process is using it. */
  close(): Promise<void>;
}

/**
 * Connects to the service that TEMPORAL_ADDRESS or TEMPORAL_PROFILE names, or else to the local server of this
 * LEEWAY_HOME, which is started if it is not up. Throws NoServerError if there can be no local server.
 */
export async function connectTemporal(options: TemporalOptions = {}): Promise<Temporal> {
  const { env = process.env, note = (line) => process.stderr.write(`${line}\n`) } = options;
  const log = options.log ?? createLog("error", env);
  const external = env.TEMPORAL_ADDRESS || env.TEMPORAL_PROFILE ? await externalService(env) : undefined;
  // The SDK loads while the server starts.
  const onStarting = () =>
    void Promise.allSettled([import("@temporalio/client"), options.needsWorker && import("./runtime.ts")]);
  const local = external ? undefined : await holdLocalServer({ ...options, env, note, onStarting });
  const sdk = await import("@temporalio/client");
  const settings = external?.connectionOptions ?? { address: local?.address };
  const address = settings.address ?? "";
  const namespace = (local ?? external)?.namespace ?? "default";
  const connection = sdk.Connection.lazy({ ...settings, channelArgs: LARGE_REPLIES });
  let native: Promise<NativeConnection> | undefined;

  const close = async () => {
    try {
      // It refuses while a worker is stuck on it, which must not hide why that worker is stuck.
      await native?.then((opened) => opened.close()).catch(() => {});
      await connection.close();
    } finally {
      await local?.release();
    }
  };
  try {
    await awaitNamespace(connection, namespace, local);
  } catch (error) {
    await close();
    const cause = redact(messageOf((error as Error).cause ?? error), env);
    throw new Error(`Cannot use the namespace "${namespace}" of Temporal at ${address}: ${cause}`);
  }
  return {
    client: new sdk.Client({ connection, namespace }),
    address,
    namespace,
    uiUrl: local?.uiUrl,
    database: local?.database,
    workerConnection() {
      native ??= import("./runtime.ts").then((runtime) => runtime.connectWorker(settings, log, env));
      return native;
    },
    close,
  };
}

/** Whether there is a server that could know of a run: an external one, or a local one that has been started before. */
export function hasTemporal(env: Environment = process.env): boolean {
  return Boolean(env.TEMPORAL_ADDRESS || env.TEMPORAL_PROFILE) || existsSync(join(leewayHome(env), DATABASE));
}

/** Connects for as long as `use` takes. */
export async function withTemporal<T>(use: (client: Client) => Promise<T>): Promise<T> {
  const temporal = await connectTemporal();
  try {
    return await use(temporal.client);
  } finally {
    await temporal.close();
  }
}

async function externalService(env: Environment): Promise<ClientConnectConfig> {
  const { loadClientConnectConfig } = await import("@temporalio/envconfig");
  const given = Object.entries(env).filter((entry): entry is [string, string] => Boolean(entry[1]));
  try {
    const config = loadClientConnectConfig({ overrideEnvVars: Object.fromEntries(given) });
    if (!config.connectionOptions.address) throw new Error("the profile has no address");
    return config;
  } catch (error) {
    // A TOML error goes on to quote the file, which may hold the API key.
    throw new InputError(`The TEMPORAL_* settings cannot be used: ${redact(messageOf(error), env).split("\n")[0]}`);
  }
}

/** A new local server opens its port a moment before it knows its namespace. */
async function awaitNamespace(connection: Connection, namespace: string, local?: LocalServer): Promise<void> {
  await connection.ensureConnected();
  for (let polls = 0; ; polls++) {
    try {
      await connection.workflowService.describeNamespace({ namespace });
      return;
    } catch (error) {
      if (!local || codeOf(error) !== GRPC_NOT_FOUND || polls === NAMESPACE_POLLS) throw error;
      await sleep(50);
    }
  }
}
