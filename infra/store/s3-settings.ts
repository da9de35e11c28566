import { InputError } from "../../core/errors.ts";
import { redact } from "../log.ts";
import type { Environment } from "../paths.ts";

export interface Keys {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

export interface S3Settings {
  bucket: string;
  /** Empty, or ending in "/". */
  prefix: string;
  endpoint: URL;
  region?: string;
  /** Absent where Amazon's own chain of profiles and roles is to find them. */
  keys?: Keys;
}

/** Reads `s3://bucket/prefix` and the usual AWS_* variables. */
export function s3Settings(location: string, env: Environment): S3Settings {
  const [bucket, ...folders] = location.slice("s3://".length).split("/").filter(Boolean);
  if (!bucket || !/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/.test(bucket)) {
    throw new InputError(`LEEWAY_STORE "${redact(location, env)}" names no valid bucket. Write s3://bucket/prefix.`);
  }
  const region = env.AWS_REGION || env.AWS_DEFAULT_REGION || undefined;
  const prefix = folders.map((folder) => `${folder}/`).join("");
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = env;
  if (!accessKeyId !== !secretAccessKey) {
    throw new InputError(`The store ${location} needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY; only one is set.`);
  }
  const sessionToken = env.AWS_SESSION_TOKEN || undefined;
  const keys = accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined;
  return { bucket, prefix, endpoint: endpointOf(env, region), region, keys };
}

function endpointOf(env: Environment, region?: string): URL {
  // minio's own list of regions lacks the newest, which the global address does not serve.
  const amazon = `https://s3.${region ? `${region}.` : ""}amazonaws.com${region?.startsWith("cn-") ? ".cn" : ""}`;
  const text = env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || amazon;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.pathname === "/") return url;
  throw new InputError(`AWS_ENDPOINT_URL "${redact(text, env)}" must have the form https://host or http://host:port.`);
}
