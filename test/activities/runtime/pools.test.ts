import { expect, test, vi } from "vitest";
import { withPools } from "../../../activities/runtime/pools.ts";
import { start } from "../../../bench/support/process.ts";
import { builtFile } from "../../../infra/paths.ts";

const borrow = () => withPools(async (pools) => pools);

test("calls in turn share their pools, unless the settings have changed, and calls at once do not", async () => {
  const first = await borrow();
  expect(await borrow()).toBe(first);
  const [one, other] = await Promise.all([borrow(), borrow()]);
  expect(one).not.toBe(other);
  const before = await borrow();
  vi.stubEnv("LEEWAY_THREADS", "3");
  const after = await borrow();
  expect([after === before, after.solve.size]).toEqual([false, 3]);
});

test("the plan that warms a solver solves, and the threads that are kept do not keep the process alive", async () => {
  const code = `const { withPools } = await import(${JSON.stringify(builtFile("activities/runtime/pools.js"))});
    await withPools(({ solve }) => solve.run("warmUp", {}));
    setTimeout(() => process.exit(9), 30_000).unref();`;
  const { status, stderr } = await start(process.execPath, ["--input-type=module", "-e", code]).done;
  expect([status, stderr]).toEqual([0, ""]);
});
