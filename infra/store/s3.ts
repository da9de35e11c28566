import { randomUUID } from "node:crypto";
import http from "node:http";
import https from "node:https";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { Client } from "minio";
import { InputError } from "../../core/errors.ts";
import { redact } from "../log.ts";
import { codeOf, messageOf } from "../system-error.ts";
import type { S3Settings } from "./s3-settings.ts";
import { checkKey, checkPrefix, type Store } from "./store.ts";

/** About 16 s in all, which outlasts a restart. Temporal's retries cover longer outages. */
const RETRY_DELAYS_MS = [100, 200, 400, 800, 1600, 3200, 3200, 3200, 3200];
const SILENCE_LIMIT_MS = 30_000;
/** A multipart upload would lose its If-None-Match condition, so every object goes up in one request. */
const LARGEST_PART_BYTES = 5 * 1024 ** 3;
const CREDENTIALS = "Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.";
const REGION = "Check AWS_REGION and AWS_ENDPOINT_URL.";
/** Refusals that only a change of settings mends. */
const ADVICE: Record<string, string> = {
  AccessDenied: CREDENTIALS,
  InvalidAccessKeyId: CREDENTIALS,
  SignatureDoesNotMatch: CREDENTIALS,
  ExpiredToken: "Renew AWS_SESSION_TOKEN.",
  AuthorizationHeaderMalformed: REGION,
  PermanentRedirect: REGION,
  EPROTO: "Check whether AWS_ENDPOINT_URL should start with http or https.",
  NoSuchBucket: "Create the bucket, or correct LEEWAY_STORE.",
  InvalidBucketNameError: "Correct LEEWAY_STORE.",
};

/** A store in a bucket of any S3 server. */
export function s3Store(settings: S3Settings): Store {
  const { bucket, prefix } = settings;
  const client = s3Client(settings);
  const nameOf = (key: string) => prefix + checkKey(key);
  const upload = (name: string, bytes: Uint8Array, headers?: Record<string, string>) =>
    client.putObject(bucket, name, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), bytes.length, headers);

  return {
    location: locationOf(settings),
    async get(key) {
      const name = nameOf(key);
      return retrying(settings, async () => {
        try {
          return await buffer(await client.getObject(bucket, name));
        } catch (error) {
          if (codeOf(error) === "NoSuchKey") return undefined;
          throw error;
        }
      });
    },
    async put(key, bytes) {
      const name = nameOf(key);
      await retrying(settings, () => upload(name, bytes));
    },
    async create(key, bytes) {
      const name = nameOf(key);
      // If only the reply was lost, the retry meets our own object: the mark tells it from a rival's.
      const writer = randomUUID();
      return retrying(settings, async () => {
        try {
          await upload(name, bytes, { "If-None-Match": "*", writer });
          return true;
        } catch (error) {
          if (codeOf(error) !== "PreconditionFailed") throw error;
          return (await client.statObject(bucket, name)).metaData.writer === writer;
        }
      });
    },
    async list(keyPrefix) {
      const start = prefix + checkPrefix(keyPrefix);
      return retrying(settings, async () => {
        const keys: string[] = [];
        for await (const { name } of client.listObjectsV2(bucket, start, true)) {
          if (!name.endsWith("/")) keys.push(name.slice(prefix.length));
        }
        return keys.sort();
      });
    },
    async remove(key) {
      const name = nameOf(key);
      await retrying(settings, () => client.removeObject(bucket, name));
    },
  };
}

export function s3Client({ endpoint, region, accessKey, secretKey, sessionToken }: S3Settings): Client {
  const useSSL = endpoint.protocol === "https:";
  const request = (options: https.RequestOptions, onResponse?: (response: http.IncomingMessage) => void) => {
    const sent = (useSSL ? https : http).request(options, onResponse);
    return sent.setTimeout(SILENCE_LIMIT_MS, () => sent.destroy(new Error("the server fell silent")));
  };
  return new Client({
    endPoint: endpoint.hostname,
    port: Number(endpoint.port),
    useSSL,
    region,
    accessKey,
    secretKey,
    sessionToken,
    partSize: LARGEST_PART_BYTES,
    transport: { request: request as typeof http.request },
    // minio's own retries leave socket errors out and print to the console.
    retryOptions: { disableRetry: true },
  });
}

async function retrying<T>(settings: S3Settings, attempt: () => Promise<T>): Promise<T> {
  for (let failures = 0; ; failures++) {
    try {
      return await attempt();
    } catch (error) {
      const cause = redact(messageOf(error)).trim().replace(/\.$/, "");
      const what = `The store ${locationOf(settings)} at ${settings.endpoint.origin}`;
      const advice = ADVICE[String(codeOf(error) ?? (error as Error).name)];
      if (advice) throw new InputError(`${what} refused: ${cause}. ${advice}`);
      if (failures === RETRY_DELAYS_MS.length) throw new Error(`${what} failed ${failures + 1} times: ${cause}.`);
      await sleep(RETRY_DELAYS_MS[failures]);
    }
  }
}

function locationOf({ bucket, prefix }: S3Settings): string {
  return `s3://${bucket}/${prefix}`.replace(/\/$/, "");
}
