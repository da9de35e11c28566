import { randomUUID } from "node:crypto";
import { buffer } from "node:stream/consumers";
import type { Client } from "minio";
import { codeOf } from "../system-error.ts";
import { locationOf, retryingClient } from "./s3-client.ts";
import type { S3Settings } from "./s3-settings.ts";
import { checkKey, checkPrefix, type Entry, type Store } from "./store.ts";

/** A store in a bucket of any S3 server. */
export function s3Store(settings: S3Settings): Store {
  const { bucket, prefix } = settings;
  const retrying = retryingClient(settings);
  const nameOf = (key: string) => prefix + checkKey(key);
  const upload = (client: Client, name: string, bytes: Uint8Array, headers?: Record<string, string>) =>
    client.putObject(bucket, name, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), bytes.length, headers);

  async function listed(client: Client, start: string): Promise<Entry[]> {
    const found: Entry[] = [];
    for await (const { name, size, lastModified } of client.listObjectsV2(bucket, start, true)) {
      if (!name.endsWith("/"))
        found.push({ key: name.slice(prefix.length), bytes: size, writtenMs: lastModified.getTime() });
    }
    return found.sort((one, other) => (one.key < other.key ? -1 : 1));
  }

  async function entries(keyPrefix: string): Promise<Entry[]> {
    const start = prefix + checkPrefix(keyPrefix);
    return retrying((client) => listed(client, start));
  }

  return {
    location: locationOf(settings),
    async get(key) {
      const name = nameOf(key);
      return retrying(async (client) => {
        try {
          return await buffer(await client.getObject(bucket, name));
        } catch (error) {
          if (codeOf(error) === "NoSuchKey") return undefined;
          // Amazon denies an absent key to one who may not list the whole bucket. A listing of the key itself tells.
          const isDenied = codeOf(error) === "AccessDenied";
          if (isDenied && !(await listed(client, name)).some((entry) => entry.key === key)) return undefined;
          throw error;
        }
      });
    },
    async put(key, bytes) {
      const name = nameOf(key);
      await retrying((client) => upload(client, name, bytes));
    },
    async create(key, bytes) {
      const name = nameOf(key);
      // If only the reply was lost, the retry meets our own object: the mark tells it from a rival's.
      const writer = randomUUID();
      return retrying(async (client) => {
        try {
          await upload(client, name, bytes, { "If-None-Match": "*", writer });
          return true;
        } catch (error) {
          if (codeOf(error) !== "PreconditionFailed") throw error;
          return (await client.statObject(bucket, name)).metaData.writer === writer;
        }
      });
    },
    entries,
    list: async (keyPrefix) => (await entries(keyPrefix)).map(({ key }) => key),
    entry: async (key) => (await entries(checkKey(key))).find((entry) => entry.key === key),
    async remove(key) {
      const name = nameOf(key);
      await retrying((client) => client.removeObject(bucket, name));
    },
  };
}
