import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { allowedPaths, allowedSchedule } from "../../../activities/runtime/allowed.ts";
import { folderStore } from "../../../infra/store/index.ts";
import { tempFolder } from "../../support/folders.ts";

const root = tempFolder();
const site = join(root, "site");
mkdirSync(site);
symlinkSync(tempFolder(), join(site, "link"));
const store = folderStore(tempFolder());
const paths = allowedPaths(store, { allow: [site] });

test.each(["site", "site/case.yaml", "site/not/there/yet", "site/..dots"])("an allowed folder covers %s", (path) =>
  expect(paths.check(join(root, path))).resolves.toBeUndefined(),
);

test.each(["", "/site-2", "/site/../other", "/site/link/plans", "/site/link/../plans"])("but not ROOT%s", (path) =>
  expect(paths.check(root + path)).rejects.toThrow(/may not use that path.*--allow/),
);

test("a schedule's record allows its own two paths and nothing near them, until it is removed", async () => {
  const schedule = { casePath: join(root, "a/case.yaml"), outDir: join(root, "a/plans") };
  await allowedSchedule(store, "a").write(schedule);
  await paths.check(schedule.casePath);
  await paths.check(schedule.outDir);
  await expect(paths.check(join(root, "a/other.yaml"))).rejects.toThrow("may not");
  await expect(paths.check(join(schedule.outDir, "2025-01-01"))).rejects.toThrow("may not");
  await allowedSchedule(store, "a").remove();
  await expect(paths.check(schedule.outDir)).rejects.toThrow("may not");
});
