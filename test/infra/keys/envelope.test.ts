import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { LETTER_VERSION } from "../../../core/owners/messages.ts";
import { answerTo, pack, readSigned, unpack } from "../../../infra/keys/envelope.ts";
import { findKey, newKey } from "../../../infra/keys/key.ts";

const [coordinator, owner, stranger] = [newKey(), newKey(), newKey()];
const sending = { own: coordinator, other: owner.publicKey };
const reading = { own: owner, other: coordinator.publicKey };
const address = { runId: "run", taskQueue: "north", round: 3 };
const content = { name: "Mühle\n", importKw: [0.1 + 0.2, -1e-300], lowerBound: -Infinity };
const letter = await pack(address, content, sending);

test("a letter arrives exactly as it was sent, with or without a seal", async () => {
  expect((await unpack(address, letter, reading)).content).toEqual(content);
  expect(await unpack(address, await pack(address, content))).toEqual({ content });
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
  expect((await unpack(address, await pack(address, content), reading)).refused).toBe("unsealed");
  expect((await unpack(address, letter)).refused).toBe("sealed");
  for (const other of [{ ...letter, version: LETTER_VERSION + 1 }, null, "text"]) {
    expect(await unpack(address, other, reading)).toEqual({ refused: "version", version: LETTER_VERSION });
  }
});

test("a small letter that would unpack to a huge one is refused", async () => {
  expect((await unpack(address, await pack(address, "0".repeat(17e6)))).refused).toBe("seal");
});

test("what the recipient keeps shows anyone what the sender said, and nothing else", async () => {
  const { signed } = await unpack(address, letter, reading);
  expect(readSigned(signed, coordinator.publicKey)).toMatchObject({ address, content });
  expect(readSigned(signed, owner.publicKey)).toBeUndefined();
  expect(readSigned({ ...signed, text: signed.text.replace("0.3", "0.4") }, coordinator.publicKey)).toBeUndefined();
});

test("a letter and a key file that version 0.2.0 made still open", async () => {
  const { from, letter } = JSON.parse(readFileSync("test/fixtures/letter/letter.json", "utf8"));
  const own = await findKey({ LEEWAY_KEY_FILE: "test/fixtures/letter/recipient.pem" });
  expect((await unpack(address, letter, { own, other: from })).content).toEqual({ importKw: [1.5, -2] });
});
