/**
 * Letters are signed and then encrypted. The signed text names the address and both parties, so a letter cannot be
 * moved to another run, round or recipient, and its recipient can later show anyone what the sender said.
 */
import { sign, verify } from "node:crypto";
import { promisify } from "node:util";
import { deflateRaw, inflateRaw } from "node:zlib";
import { type Address, type Envelope, LETTER_VERSION, type Refusal } from "../../core/owners/messages.ts";
import { sha256 } from "../hash.ts";
import { decodeJson, encodeJson } from "../store/json.ts";
import { type PrivateKey, publicPair, rawKey } from "./key.ts";

const PURPOSE = "leeway letter";
const SIGNATURE_BYTES = 64;
/** A small body can unpack to any size. */
const MOST_BYTES = 16_000_000;

/** One's own key, and the public key that is pinned for the other party. */
export interface Seal {
  own: PrivateKey;
  other: string;
}

/** A letter as its sender signed it: a line that says where it belongs, and a line of content. */
export interface Signed {
  text: string;
  signature: string;
}

export type Opened = { content: unknown; signed: Signed } | Refusal;

export async function pack(address: Address, content: unknown, seal: Seal): Promise<Envelope> {
  const json = encodeJson(content);
  const heading = headingOf(address, seal.own.publicKey, seal.other);
  const signature = sign(null, Buffer.concat([heading, json]), seal.own.signing);
  const plaintext = Buffer.concat([signature, await promisify(deflateRaw)(json)]);
  const suite = await hpke();
  const recipientPublicKey = await suite.kem.deserializePublicKey(rawKey(publicPair(seal.other).sealing));
  const { enc, ct } = await suite.seal({ recipientPublicKey, info: Buffer.from(PURPOSE) }, plaintext, heading);
  return {
    version: LETTER_VERSION,
    ...address,

    body: Buffer.concat([Buffer.from(enc), Buffer.from(ct)]).toString("base64"),
  };
}

/** Opens what claims to be an envelope for `address`. Only the other party's own letter for it opens. */
export async function unpack(address: Address, claimed: unknown, seal: Seal): Promise<Opened> {
  const { version, body } = (claimed ?? {}) as Partial<Envelope>;
  if (version !== LETTER_VERSION) return refusal("version");
  try {
    const bytes = Buffer.from(String(body), "base64");
    const heading = headingOf(address, seal.other, seal.own.publicKey);
    const plaintext = await decrypt(seal.own, bytes, heading);
    const json = await inflate(plaintext.subarray(SIGNATURE_BYTES));
    const signed = { text: `${heading}${json}`, signature: plaintext.toString("base64", 0, SIGNATURE_BYTES) };
    const read = readSigned(signed, seal.other);
    return read ? { content: read.content, signed } : refusal("seal");
  } catch {
    return refusal("seal");
  }
}

/** The address of the answer to a letter. */
export function answerTo({ runId, taskQueue, round, body }: Envelope): Address {
  return { runId, taskQueue, round, answers: sha256(body) };
}

/** What a kept letter says, or undefined unless the holder of `publicKey` signed it. It needs no secret. */
export function readSigned({ text, signature }: Signed, publicKey: string) {
  if (!verify(null, Buffer.from(text), publicPair(publicKey).signing, Buffer.from(signature, "base64")))
    return undefined;
  const end = text.indexOf("\n");
  const address: Address = JSON.parse(text.slice(0, end));
  return { address, content: decodeJson<unknown>(Buffer.from(text.slice(end + 1)), "A letter") };
}

function headingOf({ runId, taskQueue, round, answers }: Address, from: string, to: string): Buffer {
  const heading = { purpose: PURPOSE, version: LETTER_VERSION, runId, taskQueue, round, answers, from, to };
  return Buffer.from(`${JSON.stringify(heading)}\n`);
}

/** RFC 9180 in base mode. A message is the sender's fresh public key, followed by the ciphertext. */
async function hpke() {
  const { Aes128Gcm, CipherSuite, DhkemX25519HkdfSha256, HkdfSha256 } = await import("@hpke/core");
  return new CipherSuite({ kem: new DhkemX25519HkdfSha256(), kdf: new HkdfSha256(), aead: new Aes128Gcm() });
}

export async function decrypt({ sealing }: PrivateKey, message: Buffer, heading: Buffer): Promise<Buffer> {
  const suite = await hpke();
  const recipientKey = await suite.kem.importKey("jwk", sealing.export({ format: "jwk" }), false);
  const [enc, ciphertext] = [message.subarray(0, suite.kem.encSize), message.subarray(suite.kem.encSize)];
  return Buffer.from(await suite.open({ recipientKey, enc, info: Buffer.from(PURPOSE) }, ciphertext, heading));
}

function inflate(bytes: Buffer): Promise<Buffer> {
  return promisify(inflateRaw)(bytes, { maxOutputLength: MOST_BYTES });
}

function refusal(refused: Refusal["refused"]): Refusal {
  return { refused, version: LETTER_VERSION };
}
