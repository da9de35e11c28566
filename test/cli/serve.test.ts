import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { processesOf } from "../../bench/support/servers.ts";
import { freePort } from "../../infra/ports.ts";
import { leeway, startLeeway, tempFolder } from "../support/index.ts";
import { learntCase } from "../workflows/cases.ts";

const SECRET = "a-secret-that-must-not-spread";

describe("a run on leeway serve, and its audit", async () => {
  const home = tempFolder();
  const place = { cwd: home, env: { LEEWAY_HOME: home, AWS_SECRET_ACCESS_KEY: SECRET, TEMPORAL_API_KEY: SECRET } };
  const settings = { LEEWAY_METRICS: String(await freePort()), LEEWAY_LOG_FORMAT: "json", LEEWAY_LOG_LEVEL: "debug" };
  const serve = startLeeway(["serve", "--port=0", "--ui-port=0"], { ...place, env: { ...place.env, ...settings } });
  const [, address, uiUrl] = await serve.printed(/Temporal +(\S+),.*Web UI +(\S+).*ready/s);
  const run = await leeway(["run", learntCase({}, home), "--day", "2025-03-01", "--out=out", "--no-worker"], place);
  const plan = () => JSON.parse(readFileSync(join(home, "out/plan.json"), "utf8"));

  test("the run finds the server by itself, and shows in the web UI and the metrics", async () => {
    expect(run).toMatchObject({ status: 0, stderr: expect.stringContaining(address) });
    const page = await fetch(`${uiUrl}/api/v1/namespaces/default/workflows/${plan().runId}`);
    expect(await page.text()).toContain("COMPLETED");
    const metrics = await fetch(`http://127.0.0.1:${settings.LEEWAY_METRICS}/metrics`);
    expect(await metrics.text()).toMatch(/^temporal_workflow_completed/m);
  });

  test("Ctrl-C stops the server", async () => {
    expect((await serve.stop("SIGINT")).status).toBe(0);
    expect(processesOf(home).servers).toEqual([]);
  });

  test("the log is JSON lines, and no secret is in it, the store or the server's database", () => {
    const entries = serve.output.stderr.trim().split("\n");
    expect(entries.map((line) => JSON.parse(line).level)).toContain("debug");
    expect(serve.output.stderr + run.stderr).not.toContain(SECRET);
    const files = readdirSync(home, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    expect(files.filter((file) => readFileSync(join(file.parentPath, file.name)).includes(SECRET))).toEqual([]);
  });

  test("no other user can read the store or the database", () => {
    const kept = readdirSync(home, { recursive: true }).filter((path) => /^(store|temporal)/.test(path));
    expect(kept).toContain("temporal.db");
    expect(kept.filter((path) => statSync(join(home, path)).mode & 0o077)).toEqual([]);
  });

  test("runs lists it, and audit passes from the store alone once the server's database is deleted", async () => {
    rmSync(join(home, "temporal.db"));
    const { runId, worstCaseCost } = plan();
    const alone = { env: { LEEWAY_STORE: join(home, "store") } };
    expect((await leeway(["runs"], alone)).stdout).toMatch(
      RegExp(`${runId} .* completed +${worstCaseCost.toFixed(2)}`),
    );
    const { status, stdout } = await leeway(["audit", runId], alone);
    expect(status).toBe(0);
    expect(stdout).toMatch(/attempts.*hashes +passed.*replay +passed.*plan +passed/s);
  });

  test("audit fails, naming the artifact, after one byte of it is changed", async () => {
    const manifest = JSON.parse(readFileSync(join(home, "store/runs", plan().runId, "manifest.json"), "utf8"));
    const { key } = manifest.artifacts.find((ref) => ref.key.endsWith(".arrow"));
    const bytes = readFileSync(join(home, "store", key));
    writeFileSync(join(home, "store", key), bytes.with(1000, bytes[1000] ^ 1));
    const { status, stdout } = await leeway(["audit", plan().runId, "--json"], place);
    expect(status).toBe(1);
    expect(JSON.parse(stdout).checks[0]).toMatchObject({ status: "failed", faults: [expect.stringContaining(key)] });
  });
});

test.each([
  [["audit", "../no-such-run"], /has no run "..\/no-such-run"/],
  [["serve", "--port", "70000"], /port from 0 to 65535/],
  [["worker", "--case", "own.yaml"], /--case needs --task-queue/],
  [["worker", "--case", "own.yaml", "--task-queue", "north"], /own\.yaml/],
])("leeway %j is bad input", async (args, message) => {
  expect(await leeway(args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
