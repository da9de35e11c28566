import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PUBLIC_KEY_FORM } from "../../core/case/public-key.ts";
import { findKey } from "../../infra/keys/key.ts";
import { leeway, tempFolder } from "../support/index.ts";

test("a key is made once, for its user's eyes only, and its public half is printed each time", async () => {
  const cwd = tempFolder();
  const [made, again] = [await leeway(["key"], { cwd }), await leeway(["key", "--json"], { cwd })];
  const file = join(cwd, ".leeway/key.pem");
  expect(made.stdout.trim()).toMatch(PUBLIC_KEY_FORM);
  expect(JSON.parse(again.stdout)).toEqual({ publicKey: made.stdout.trim(), file, isNew: false });
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test("a key file that is named but absent, or that holds no key, is refused by its path", async () => {
  const env = { LEEWAY_KEY_FILE: join(tempFolder(), "own.pem") };
  await expect(findKey(env)).rejects.toThrow(`${env.LEEWAY_KEY_FILE}  The key cannot be read`);
  writeFileSync(env.LEEWAY_KEY_FILE, "notes");
  const { status, stderr } = await leeway(["key"], { env });
  expect([status, stderr]).toEqual([2, expect.stringContaining("not a file that `leeway key` wrote")]);
});
