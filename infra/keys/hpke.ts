/** Hybrid public-key encryption of one message: RFC 9180 in base mode, with X25519, HKDF-SHA256 and AES-128-GCM. */
import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  createPublicKey,
  diffieHellman,
  generateKeyPairSync,
  type KeyObject,
} from "node:crypto";

const KEY_BYTES = 32;
const TAG_BYTES = 16;
const EMPTY = Buffer.alloc(0);
/** The RFC's numbers for the three algorithms. */
const KEM = Buffer.from("KEM\x00\x20", "latin1");
const SUITE = Buffer.from("HPKE\x00\x20\x00\x01\x00\x01", "latin1");

/** What sender and recipient must agree on. Neither part is sent or hidden. */
export interface Context {
  info: Uint8Array;
  aad: Uint8Array;
}

/** A fresh public key, followed by the ciphertext and its tag. */
export function encrypt(recipient: KeyObject, { info, aad }: Context, plaintext: Uint8Array): Buffer {
  const { publicKey, privateKey } = generateKeyPairSync("x25519");
  const fresh = rawKey(publicKey);
  const { key, nonce } = schedule(diffieHellman({ privateKey, publicKey: recipient }), fresh, rawKey(recipient), info);
  const cipher = createCipheriv("aes-128-gcm", key, nonce).setAAD(aad);
  return Buffer.concat([fresh, cipher.update(plaintext), cipher.final(), cipher.getAuthTag()]);
}

/** Throws if the message was made for another key or context, or has been changed. */
export function decrypt(privateKey: KeyObject, { info, aad }: Context, message: Buffer): Buffer {
  const fresh = message.subarray(0, KEY_BYTES);
  const shared = diffieHellman({ privateKey, publicKey: keyFromRaw("X25519", fresh) });
  const { key, nonce } = schedule(shared, fresh, rawKey(createPublicKey(privateKey)), info);
  const decipher = createDecipheriv("aes-128-gcm", key, nonce, { authTagLength: TAG_BYTES }).setAAD(aad);
  decipher.setAuthTag(message.subarray(-TAG_BYTES));
  return Buffer.concat([decipher.update(message.subarray(KEY_BYTES, -TAG_BYTES)), decipher.final()]);
}

/** The 32 bytes of a public key on either curve. */
export function rawKey(publicKey: KeyObject): Buffer {
  return publicKey.export({ type: "spki", format: "der" }).subarray(-KEY_BYTES);
}

export function keyFromRaw(crv: "X25519" | "Ed25519", bytes: Buffer): KeyObject {
  return createPublicKey({ format: "jwk", key: { kty: "OKP", crv, x: bytes.toString("base64url") } });
}

/** Sections 4.1 and 5.1. The first message's nonce is the base nonce. */
function schedule(shared: Buffer, fresh: Buffer, recipient: Buffer, info: Uint8Array) {
  const agreed = extract(KEM, EMPTY, "eae_prk", shared);
  const sharedSecret = expand(KEM, agreed, "shared_secret", Buffer.concat([fresh, recipient]), 32);
  const context = Buffer.concat([
    Buffer.of(0),
    extract(SUITE, EMPTY, "psk_id_hash", EMPTY),
    extract(SUITE, EMPTY, "info_hash", info),
  ]);
  const secret = extract(SUITE, sharedSecret, "secret", EMPTY);
  return { key: expand(SUITE, secret, "key", context, 16), nonce: expand(SUITE, secret, "base_nonce", context, 12) };
}

function extract(suite: Buffer, salt: Buffer, label: string, input: Uint8Array): Buffer {
  return createHmac("sha256", salt).update("HPKE-v1").update(suite).update(label).update(input).digest();
}

/** One block of HKDF is enough, since no length here is above 32. */
function expand(suite: Buffer, key: Buffer, label: string, info: Buffer, length: number): Buffer {
  const hmac = createHmac("sha256", key).update(Buffer.of(0, length)).update("HPKE-v1").update(suite).update(label);
  return hmac.update(info).update(Buffer.of(1)).digest().subarray(0, length);
}
