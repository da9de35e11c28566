import http from "node:http";
import https from "node:https";
import { Client } from "minio";
import pRetry, { type RetryContext } from "p-retry";
import { InputError } from "../../core/errors.ts";
import { errorNamed, FULL, OUTAGE } from "../../core/failures.ts";
import { redact } from "../log.ts";
import { codeOf, messageOf } from "../system-error.ts";
import type { Keys, S3Settings } from "./s3-settings.ts";

/** About 8 s in all, which outlasts a restart. A longer outage is reported, and Temporal's retries cover it. */
const RETRIES = { retries: 7, minTimeout: 100, maxTimeout: 2400 };
const SILENCE_LIMIT_MS = 30_000;
/** A multipart upload would lose its If-None-Match condition, so every object goes up in one request. */
const LARGEST_PART_BYTES = 5 * 1024 ** 3;

const NO_ROOM = ["XMinioStorageFull", "XMinioAdminBucketQuotaExceeded", "QuotaExceeded", "InsufficientStorage"];
/** Refusals that newer keys may mend. */
const BAD_KEYS = ["InvalidAccessKeyId", "SignatureDoesNotMatch", "ExpiredToken", "InvalidToken", "InvalidTokenId"];
const REGION = "Check AWS_REGION and AWS_ENDPOINT_URL.";
/** Refusals that only a change of settings mends. */
const ADVICE: Record<string, string> = {
  AccessDenied:
    "It needs s3:ListBucket on the bucket, and s3:GetObject, s3:PutObject and s3:DeleteObject on the store's keys.",
  AuthorizationHeaderMalformed: REGION,
  PermanentRedirect: REGION,
  EPROTO: "Check whether AWS_ENDPOINT_URL should start with http or https.",
  NoSuchBucket: "Create the bucket, or correct LEEWAY_STORE.",
  InvalidBucketNameError: "Correct LEEWAY_STORE.",
};

export type Retrying = <T>(attempt: (client: Client) => Promise<T>) => Promise<T>;

/** Makes requests with current credentials, tries them again, and puts what still fails into words. */
export function retryingClient(settings: S3Settings): Retrying {
  const { keys: given, region } = settings;
  const source = given ? "AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY" : "the keys of the AWS profile or role";
  const what = `The store ${locationOf(settings)} at ${settings.endpoint.origin}`;
  const clients = new WeakMap<Keys, Client>();
  let chain: (() => Promise<Keys>) | undefined;
  let hadKeys = false;

  async function foundKeys(): Promise<Keys> {
    const { defaultProvider } = await import("@aws-sdk/credential-provider-node");
    chain ??= defaultProvider({ ignoreCache: true, clientConfig: { region } });
    const keys = await chain().catch((error) => {
      // A source that has given keys before is only away.
      if (hadKeys) throw error;
      const needs = "needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or an AWS_PROFILE that exists, or a role";
      throw new InputError(`${what} ${needs}. ${redact(messageOf(error)).split("\n")[0]}`);
    });
    hadKeys = true;
    return keys;
  }

  async function currentClient(): Promise<Client> {
    const keys = given ?? (await foundKeys());
    const client = clients.get(keys) ?? s3Client(settings, keys);
    clients.set(keys, client);
    return client;
  }

  function onFailedAttempt({ error, attemptNumber, retriesLeft }: RetryContext): void {
    if (error instanceof InputError) throw error;
    const code = String(codeOf(error) ?? error.name);
    const cause = redact(error.message).trim().replace(/\.$/, "");
    if (BAD_KEYS.includes(code)) {
      chain = undefined;
      if (attemptNumber > 1) throw new InputError(`${what} refused: ${cause}. Check or renew ${source}.`);
    }
    if (ADVICE[code]) throw new InputError(`${what} refused: ${cause}. ${ADVICE[code]}`);
    if (NO_ROOM.includes(code)) throw errorNamed({ name: FULL, message: `${what} is full: ${cause}.` });
    if (retriesLeft === 0 || code === "ETIMEDOUT") {
      throw errorNamed({ name: OUTAGE, message: `${what} cannot be reached: ${cause}.` });
    }
  }

  return (attempt) => pRetry(async () => attempt(await currentClient()), { ...RETRIES, onFailedAttempt });
}

export function s3Client({ endpoint, region }: S3Settings, keys: Keys): Client {
  const useSSL = endpoint.protocol === "https:";
  const request = (options: https.RequestOptions, onResponse?: (response: http.IncomingMessage) => void) => {
    // MinIO closes the socket after refusing a conditional upload, so the next request must not be given that socket.
    const isConditional = Object.keys(options.headers ?? {}).some((name) => name.toLowerCase() === "if-none-match");
    const sent = (useSSL ? https : http).request(isConditional ? { ...options, agent: false } : options, onResponse);
    const silence = () => Object.assign(new Error("the server fell silent"), { code: "ETIMEDOUT" });
    return sent.setTimeout(SILENCE_LIMIT_MS, () => sent.destroy(silence()));
  };
  return new Client({
    endPoint: endpoint.hostname,
    port: Number(endpoint.port),
    useSSL,
    region,
    pathStyle: !/\.amazonaws\.com(\.cn)?$/.test(endpoint.hostname),
    accessKey: keys.accessKeyId,
    secretKey: keys.secretAccessKey,
    sessionToken: keys.sessionToken,
    partSize: LARGEST_PART_BYTES,
    transport: { request: request as typeof http.request },
    // minio's own retries leave socket errors out and print to the console.
    retryOptions: { disableRetry: true },
  });
}

export function locationOf({ bucket, prefix }: S3Settings): string {
  return `s3://${bucket}/${prefix}`.replace(/\/$/, "");
}
