import {
  DefaultLogger,
  makeTelemetryFilterString,
  NativeConnection,
  type NativeConnectionOptions,
  Runtime,
} from "@temporalio/worker";
import { InputError } from "../../core/errors.ts";
import type { Log, LogLevel } from "../log.ts";
import type { Environment } from "../paths.ts";
import { LOOPBACK } from "../ports.ts";
import { messageOf } from "../system-error.ts";

const LEVELS: Record<string, LogLevel> = { TRACE: "debug", DEBUG: "debug", INFO: "info", WARN: "warn", ERROR: "error" };

/** The SDK allows one runtime in a process. */
let installed = false;

export function connectWorker(
  settings: NativeConnectionOptions,
  log: Log,
  env: Environment,
): Promise<NativeConnection> {
  installRuntime(log, env);
  return NativeConnection.connect(settings);
}

/** Sends the SDK's messages to `log`, and serves its Prometheus metrics where LEEWAY_METRICS says. */
export function installRuntime(log: Log, env: Environment): void {
  if (installed) return;
  const bindAddress = metricsAddress(env);
  try {
    Runtime.install({
      logger: new DefaultLogger("DEBUG", ({ level, message, meta }) => {
        // A task token lets its holder complete the activity, and a worker's options hold its connection.
        const { taskToken: _token, options: _options, ...fields } = meta ?? {};
        log(LEVELS[level], message, fields);
      }),
      // Each command decides for itself what a signal means.
      shutdownSignals: [],
      telemetryOptions: {
        logging: { filter: makeTelemetryFilterString({ core: "WARN", other: "ERROR" }), forward: {} },
        ...(bindAddress && { metrics: { prometheus: { bindAddress } } }),
      },
    });
  } catch (error) {
    throw bindAddress ? new InputError(`LEEWAY_METRICS: cannot listen on ${bindAddress}: ${messageOf(error)}`) : error;
  }
  installed = true;
}

function metricsAddress({ LEEWAY_METRICS: given }: Environment): string | undefined {
  return given && /^\d+$/.test(given) ? `${LOOPBACK}:${given}` : given || undefined;
}
