import { createRequire } from "node:module";
import type { Logger } from "pino";
import { InputError } from "../core/errors.ts";
import type { Environment } from "./paths.ts";
import { messageOf } from "./system-error.ts";

const LEVELS = ["debug", "info", "warn", "error"] as const;
const SECRET_SETTING =
  /^(ENTSOE_TOKEN|OPEN_METEO_API_KEY|LEEWAY_(FEED_.+|(READ_)?TOKEN|MQTT_PASSWORD|ALERT_URL)|AWS_(SECRET_ACCESS_KEY|SESSION_TOKEN)|TEMPORAL_(API_KEY|CODEC_AUTH|TLS_CLIENT_KEY_DATA|GRPC_META_.+))$/;
/** Anything shorter would blank out ordinary words. */
const MIN_SECRET_LENGTH = 6;

export type LogLevel = (typeof LEVELS)[number];
export type Log = (level: LogLevel, message: string, fields?: Record<string, unknown>) => void;

/** A log on stderr: LEEWAY_LOG_LEVEL sets the least level shown, LEEWAY_LOG_FORMAT=json gives one object a line. */
export function createLog(
  defaultLevel: LogLevel,
  env: Environment = process.env,
  write: (line: string) => void = (line) => process.stderr.write(line),
): Log {
  const least = LEVELS.indexOf(choice(env, "LEEWAY_LOG_LEVEL", LEVELS) ?? defaultLevel);
  const asJson = choice(env, "LEEWAY_LOG_FORMAT", ["text", "json"]) === "json";
  let logger: Logger | undefined;
  return (level, message, fields = {}) => {
    if (LEVELS.indexOf(level) < least) return;
    logger ??= openLogger(asJson, env, write);
    logger[level](fields, message);
  };
}

/** Most commands log nothing, so the libraries load with the first line. */
function openLogger(asJson: boolean, env: Environment, write: (line: string) => void): Logger {
  const load = createRequire(import.meta.url);
  const { pino, stdTimeFunctions }: typeof import("pino") = load("pino");
  const text = {
    messageKey: "message",
    singleLine: true,
    colorize: false,
    translateTime: false,
    errorLikeObjectKeys: [],
  };
  const format = asJson ? String : (load("pino-pretty") as typeof import("pino-pretty")).prettyFactory(text);
  return pino(
    {
      level: "debug",
      base: null,
      messageKey: "message",
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      serializers: { error: messageOf },
    },
    { write: (line) => write(format(redact(line, env))) },
  );
}

/** The text without the environment's credentials and without passwords in URLs. */
export function redact(text: string, env: Environment = process.env): string {
  let safe = text.replace(/(:\/\/)[^\s/@"]+@/g, "$1[secret]@");
  for (const name of Object.keys(env)) {
    const value = SECRET_SETTING.test(name) ? env[name] : undefined;
    if (!value || value.length < MIN_SECRET_LENGTH) continue;
    safe = safe.replaceAll(JSON.stringify(value).slice(1, -1), "[secret]").replaceAll(value, "[secret]");
  }
  return safe;
}

/** A setting that must be one of a few words, if it is given. */
export function choice<T extends string>(env: Environment, name: string, allowed: readonly T[]): T | undefined {
  const given = env[name];
  const known = allowed.find((value) => value === given?.toLowerCase());
  if (given && !known) throw new InputError(`${name} is "${given}"; it must be one of ${allowed.join(", ")}.`);
  return known;
}
