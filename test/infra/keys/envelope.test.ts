import { readFileSync } from "node:fs";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { expect, test } from "vitest";
import { LETTER_VERSION } from "../../../core/owners/messages.ts";
import { answerTo, decrypt, pack, readSigned, unpack } from "../../../infra/keys/envelope.ts";
import { findKey, newKey } from "../../../infra/keys/key.ts";

const [coordinator, owner, stranger] = [newKey(), newKey(), newKey()];
const sending = { own: coordinator, other: owner.publicKey };
const reading = { own: owner, other: coordinator.publicKey };
const address = { runId: "run", taskQueue: "north", round: 3 };
const content = { name: "Mühle\n", importKw: [0.1 + 0.2, -1e-300], lowerBound: -Infinity };
const letter = await pack(address, content, sending);

test("a letter arrives exactly as it was sent", async () => {
  expect((await unpack(address, letter, reading)).content).toEqual(content);
});

test.each([{ runId: "other" }, { taskQueue: "south" }, { round: 4 }, { answers: "0" }])(
  "it opens for no other %o, even if its outside is changed to match",
  async (moved) => {
    expect((await unpack({ ...address, ...moved }, { ...letter, ...moved }, reading)).refused).toBe("seal");
  },
);

test("an answer opens only for the very letter that it answers", async () => {
  const answer = await pack(answerTo(letter), "yes", reading);
  expect((await unpack(answerTo(letter), answer, sending)).content).toBe("yes");
  expect((await unpack(answerTo(await pack(address, content, sending)), answer, sending)).refused).toBe("seal");
});

test("a stranger can neither read it nor write one", async () => {
  const posing = { ...stranger, publicKey: coordinator.publicKey };
  const forged = await pack(address, content, { own: posing, other: owner.publicKey });
  expect((await unpack(address, forged, reading)).refused).toBe("seal");
  const prying = { own: { ...stranger, publicKey: owner.publicKey }, other: coordinator.publicKey };
  expect((await unpack(address, letter, prying)).refused).toBe("seal");
});

test("a seal cannot be left off, and another version is named as such", async () => {
  const bare = { ...letter, body: deflateRawSync('{"formatVersion":1}').toString("base64") };
  expect((await unpack(address, bare, reading)).refused).toBe("seal");
  for (const other of [{ ...letter, version: LETTER_VERSION + 1 }, null, "text"]) {
    expect(await unpack(address, other, reading)).toEqual({ refused: "version", version: LETTER_VERSION });
  }
});

test("a small letter that would unpack to a huge one is refused", async () => {
  expect((await unpack(address, await pack(address, "0".repeat(17e6), sending), reading)).refused).toBe("seal");
});

test("what the recipient keeps shows anyone what the sender said, and nothing else", async () => {
  const { signed } = await unpack(address, letter, reading);
  expect(readSigned(signed, coordinator.publicKey)).toMatchObject({ address, content });
  expect(readSigned(signed, owner.publicKey)).toBeUndefined();
  expect(readSigned({ ...signed, text: signed.text.replace("0.3", "0.4") }, coordinator.publicKey)).toBeUndefined();
});

test("a key file of version 0.2.0 opens, and decrypts what that version sealed for it", async () => {
  const { from, letter } = JSON.parse(readFileSync("test/fixtures/letter/letter.json", "utf8"));
  const own = await findKey({ LEEWAY_KEY_FILE: "test/fixtures/letter/recipient.pem" });
  const heading = `${JSON.stringify({ purpose: "leeway letter", version: 1, ...address, from, to: own.publicKey })}\n`;
  const plain = await decrypt(own, Buffer.from(letter.body, "base64"), Buffer.from(heading));
  const signed = { text: heading + inflateRawSync(plain.subarray(64)), signature: plain.toString("base64", 0, 64) };
  expect(readSigned(signed, from).content).toEqual({ importKw: [1.5, -2] });
});
