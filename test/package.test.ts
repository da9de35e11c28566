import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { start } from "../bench/support/process.ts";
import { ROOT, tempFolder } from "./support/index.ts";

const folder = tempFolder();
const packed = { files: [] };

async function succeed(program, args, cwd = folder) {
  const { status, stdout, stderr } = await start(program, args, { cwd }).done;
  expect(status, stderr).toBe(0);
  return stdout;
}

beforeAll(async () => {
  const listing = JSON.parse(
    await succeed("npm", ["pack", "--ignore-scripts", "--json", "--pack-destination", folder], ROOT),
  );
  const [{ filename, files }] = Object.values(listing);
  packed.files = files.map(({ path }) => path);
  writeFileSync(join(folder, "package.json"), "{}");
  // The optional TensorFlow addon would download its library from outside the registry.
  const flags = ["--omit=optional", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund"];
  await succeed("npm", ["install", ...flags, `./${filename}`]);
}, 300_000);

test("the package holds the built product and its schema, and no sources, tests or benchmarks", () => {
  expect(packed.files).toEqual(
    expect.arrayContaining(["dist/cli/main.js", "dist/index.d.ts", "dist/workflows/bundle.js", "case.schema.json"]),
  );
  expect(packed.files.filter((path) => /(^|\/)(test|bench)\/|(?<!\.d)\.ts$/.test(path))).toEqual([]);
});

test("installed in an empty folder, it plans its starter case on Temporal and passes its own audit", async () => {
  const leeway = (...args) => succeed(join(folder, "node_modules/.bin/leeway"), args);
  await leeway("init", "site");
  await leeway("run", "site/case.yaml", "--out", "out");
  const plan = JSON.parse(readFileSync(join(folder, "out/plan.json"), "utf8"));
  expect(["schedule.csv", "report.html"].filter((name) => !existsSync(join(folder, "out", name)))).toEqual([]);
  const audit = JSON.parse(await leeway("audit", plan.runId, "--json"));
  expect(audit.checks.map(({ status }) => status)).toEqual(["passed", "passed", "passed"]);
}, 300_000);

test("it audits a run of an earlier release, by the frozen workflows and verifier", async () => {
  const env = { LEEWAY_STORE: join(ROOT, "test/fixtures/releases/0.2.0/store") };
  const { runId } = JSON.parse(readFileSync(join(env.LEEWAY_STORE, "../files/group/plan.json"), "utf8"));
  const audit = await start(join(folder, "node_modules/.bin/leeway"), ["audit", runId, "--json"], { cwd: folder, env })
    .done;
  expect(JSON.parse(audit.stdout).checks.map(({ status }) => status)).toEqual(["passed", "passed", "passed", "passed"]);
});

test("the library entry point loads by the package's name", async () => {
  const code = 'import { planDay } from "leeway-dispatch"; console.log(typeof planDay)';
  expect(await succeed(process.execPath, ["--input-type=module", "-e", code])).toBe("function\n");
});
