import { type ArtifactRef, DamagedArtifactError, refsIn } from "../../core/artifact.ts";
import { sha256 } from "../hash.ts";
import { decodeJson, encodeJson, hashOf } from "./json.ts";
import { partsOf } from "./parts.ts";
import type { Store } from "./store.ts";
import type { Table } from "./table.ts";

const MOST_WHOLE_BYTES = 64 * 1024;
const IN_PARTS = ".parts.json";

/**
 * Results of stages in a store.
 *
 *     artifacts/KIND/CONTENT_HASH.EXT   the bytes
 *     index/KIND/INPUTS_HASH.json       which artifact those inputs gave
 *
 * A key never changes its content, so two runs at once, or a rebuild that comes out differently, cannot spoil what
 * another run refers to.
 */
export class Artifacts {
  readonly store: Store;

  constructor(store: Store) {
    this.store = store;
  }

  /** Writing the same bytes again mends a damaged copy. */
  async putBytes(kind: string, extension: string, bytes: Uint8Array): Promise<ArtifactRef> {
    const hash = sha256(bytes);
    const key = `artifacts/${kind}/${hash}.${extension}`;
    await this.store.put(key, bytes);
    return { key, sha256: hash };
  }

  /** Stores a large file in parts, so that a later version of it adds only the parts that differ. */
  async putFile(kind: string, extension: string, bytes: Uint8Array): Promise<ArtifactRef> {
    if (bytes.length <= MOST_WHOLE_BYTES) return this.putBytes(kind, extension, bytes);
    const parts: ArtifactRef[] = [];
    for (const part of partsOf(bytes)) parts.push(await this.putBytes(`${kind}-part`, "bin", part));
    return this.putBytes(kind, `${extension}${IN_PARTS}`, encodeJson(parts));
  }

  /** What `putFile` or `putBytes` stored. */
  async getFile(ref: ArtifactRef): Promise<Uint8Array> {
    if (!ref.key.endsWith(IN_PARTS)) return this.getBytes(ref);
    const parts: Uint8Array[] = [];
    for (const part of await this.getJson<ArtifactRef[]>(ref)) parts.push(await this.getBytes(part));
    return Buffer.concat(parts);
  }

  putJson(kind: string, value: unknown): Promise<ArtifactRef> {
    return this.putBytes(kind, "json", encodeJson(value));
  }

  async putTable(kind: string, columns: Record<string, ArrayLike<number>>, meta?: unknown): Promise<ArtifactRef> {
    const { encodeTable } = await import("./table.ts");
    return this.putBytes(kind, "arrow", encodeTable({ columns, meta }));
  }

  /** Throws DamagedArtifactError unless the bytes are the ones referred to. */
  async getBytes(ref: ArtifactRef): Promise<Uint8Array> {
    const bytes = await this.store.get(ref.key);
    if (bytes && sha256(bytes) === ref.sha256) return bytes;
    const fault = bytes ? "does not match its SHA-256" : "is missing";
    throw new DamagedArtifactError(`${ref.key} in ${this.store.location} ${fault}.`);
  }

  async getJson<T>(ref: ArtifactRef): Promise<T> {
    return decodeJson(await this.getBytes(ref), ref.key);
  }

  async getTable<Meta = undefined>(ref: ArtifactRef): Promise<Table<Meta>> {
    const { decodeTable } = await import("./table.ts");
    return decodeTable(await this.getBytes(ref), ref.key);
  }

  async isIntact(ref: ArtifactRef): Promise<boolean> {
    const bytes = await this.store.get(ref.key);
    return bytes !== undefined && sha256(bytes) === ref.sha256;
  }

  /** The artifact that these inputs gave before, unless it or its index entry is damaged. */
  async find(kind: string, inputs: unknown): Promise<ArtifactRef | undefined> {
    const entry = await this.store.get(indexKey(kind, inputs));
    const ref = entry && parseEntry(entry);
    return ref && (await this.isIntact(ref)) ? ref : undefined;
  }

  /** Makes `ref` what `find` gives for these inputs, in place of any earlier one. */
  remember(kind: string, inputs: unknown, ref: ArtifactRef): Promise<void> {
    return this.store.put(indexKey(kind, inputs), encodeJson(ref));
  }

  /** Builds an artifact unless an intact one exists. `inputs` holds all that it depends on, the method's version too. */
  async once(kind: string, inputs: unknown, build: () => Promise<ArtifactRef>): Promise<ArtifactRef> {
    const found = await this.find(kind, inputs);
    const built = found ?? (await build());
    // Also after a hit: the entry's time tells pruning that the artifact is in use.
    await this.remember(kind, inputs, built);
    return built;
  }
}

function indexKey(kind: string, inputs: unknown): string {
  return `index/${kind}/${hashOf(inputs)}.json`;
}

function parseEntry(bytes: Uint8Array): ArtifactRef | undefined {
  try {
    return refsIn(decodeJson(bytes, "index")).find((ref) => /^artifacts(\/\w[\w.-]*)+$/.test(ref.key));
  } catch {
    // An unreadable entry costs a rebuild and nothing more.
    return undefined;
  }
}
