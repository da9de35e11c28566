import { createPrivateKey, createPublicKey } from "node:crypto";
import { expect, test } from "vitest";
import { decrypt, encrypt } from "../../../infra/keys/hpke.ts";

const hex = (text: string) => Buffer.from(text, "hex");

/** The first message of RFC 9180, appendix A.1.1. */
const PKCS8_X25519 = "302e020100300506032b656e04220420";
const recipient = createPrivateKey({
  key: hex(`${PKCS8_X25519}4612c550263fc8ad58375df3f557aac531d26850903e55a9f23f21d8534e8ac8`),
  format: "der",
  type: "pkcs8",
});
const context = { info: Buffer.from("Ode on a Grecian Urn"), aad: Buffer.from("Count-0") };
const message = hex(
  "37fda3567bdbd628e88668c3c8d7e97d1d1253b6d4ea6d44c150f741f1bf4431" +
    "f938558b5d72f1a23810b4be2ab4f84331acc02fc97babc53a52ae8218a355a96d8770ac83d07bea87e13c512a",
);

test("the RFC's own message decrypts", () => {
  expect(String(decrypt(recipient, context, message))).toBe("Beauty is truth, truth beauty");
});

test("what is encrypted decrypts, and never looks the same twice", () => {
  const [one, other] = [0, 1].map(() => encrypt(createPublicKey(recipient), context, Buffer.from("flows")));
  expect(String(decrypt(recipient, context, one))).toBe("flows");
  expect(one.subarray(32)).not.toEqual(other.subarray(32));
});

test("no message with a changed byte or a missing end decrypts", () => {
  for (const place of message.keys()) {
    const changed = Buffer.from(message.map((byte, index) => (index === place ? byte ^ 1 : byte)));
    expect(() => decrypt(recipient, context, changed)).toThrow();
    expect(() => decrypt(recipient, context, message.subarray(0, place))).toThrow();
  }
});
