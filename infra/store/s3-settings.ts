import { InputError } from "../../core/errors.ts";
import { redact } from "../log.ts";
import type { Environment } from "../paths.ts";
import { awsCredentials, type Credentials } from "./aws-credentials.ts";

export interface S3Settings {
  bucket: string;
  /** Empty, or ending in "/". */
  prefix: string;
  endpoint: URL;
  region?: string;
  credentials: Credentials;
}

/** Reads `s3://bucket/prefix` and the usual AWS_* variables. */
export function s3Settings(location: string, env: Environment): S3Settings {
  const [bucket, ...folders] = location.slice("s3://".length).split("/").filter(Boolean);
  if (!bucket || !/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/.test(bucket)) {
    throw new InputError(`LEEWAY_STORE "${redact(location, env)}" names no valid bucket. Write s3://bucket/prefix.`);
  }
  const endpoint = endpointOf(env);
  const region = env.AWS_REGION || env.AWS_DEFAULT_REGION || undefined;
  const prefix = folders.map((folder) => `${folder}/`).join("");
  return { bucket, prefix, endpoint, region, credentials: awsCredentials(env, { location, endpoint, region }) };
}

function endpointOf(env: Environment): URL {
  const text = env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || "https://s3.amazonaws.com";
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.pathname === "/") return url;
  throw new InputError(`AWS_ENDPOINT_URL "${redact(text, env)}" must have the form https://host or http://host:port.`);
}
