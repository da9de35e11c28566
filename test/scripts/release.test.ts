import { expect, test } from "vitest";
import { start } from "../../bench/support/process.ts";
import { ROOT } from "../support/index.ts";

test("a release that is recorded is not recorded again", async () => {
  const args = ["scripts/release/record.js", ".", "0.2.0"];
  const { status, stderr } = await start(process.execPath, args, { cwd: ROOT }).done;
  expect([status, stderr]).toEqual([1, expect.stringContaining("0.2.0 is recorded already")]);
});
