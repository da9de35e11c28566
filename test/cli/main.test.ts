import { expect, test } from "vitest";
import { writeSite } from "../activities/case/site.ts";
import { smallCase } from "../core/case/cases.ts";
import { leeway, startLeeway } from "../support/index.ts";

test.each([
  [["chekc"], "Did you mean check?"],
  [["check"], "missing required argument"],
  [["check", "case.yaml", "--day", "2025-02-30"], "YYYY-MM-DD"],
  [["check", "case.yaml"], "case.yaml"],
])("bad usage or input exits 2 with its cause on stderr and no stack trace: %j", async (args, cause) => {
  const { status, stdout, stderr } = await leeway(args);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toContain(cause);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("a reader that closes the pipe early causes no error", async () => {
  const running = startLeeway(["check", writeSite(smallCase()), "--json"]);
  running.child.stdout.destroy();
  expect(await running.done).toMatchObject({ status: 0, stderr: "" });
});
