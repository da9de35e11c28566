import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { energyChartsAnswer } from "../../bench/support/feed-server.ts";
import { leeway, startTemporal, tempFolder } from "../support/index.ts";
import { localServer } from "../support/servers.ts";
import { writeCase } from "../workflows/cases.ts";

const temporal = await startTemporal();

const caseOn = ({ url }, cwd) =>
  writeCase(
    {
      currency: "EUR",
      prices: { dayAhead: { buy: { feed: "energy-charts", zone: "DE-LU", url }, sell: 0 } },
      microgrids: [{ id: "site", load: { electric: 100 }, grid: { maxKw: 200 } }],
    },
    cwd,
  );

async function doctor(args, cwd, env) {
  const { status, stdout } = await leeway(["doctor", ...args, "--json"], { cwd, env: { ...temporal.env, ...env } });
  return { status, ...Object.fromEntries(JSON.parse(stdout).findings.map((finding) => [finding.subject, finding])) };
}

test("a sound installation passes every check, and no probe is left in the store", async () => {
  const cwd = tempFolder();
  const { status, ...findings } = await doctor(
    [caseOn(await localServer(energyChartsAnswer), cwd), "--day", "2025-03-02"],
    cwd,
  );
  expect(Object.keys(findings)).toEqual(["Store", "Temporal", "Workers", "Clock", "Case", "Feed", "Data"]);
  expect([status, Object.values(findings).filter((finding) => finding.status !== "ok")]).toEqual([0, []]);
  expect(readdirSync(join(cwd, ".leeway/store")).filter((name) => name.startsWith("doctor"))).toEqual([]);
});

test("a wrong clock, a failing feed and a broker that is down are each named, with what to do", async () => {
  const cwd = tempFolder();
  const fast = join(cwd, "fast-clock.mjs");
  writeFileSync(fast, "const { now } = Date; Date.now = () => now() + 600_000;");
  const broker = await localServer(() => ({}));
  await broker.close();
  const env = { NODE_OPTIONS: `--import=${pathToFileURL(fast)}`, LEEWAY_MQTT_URL: broker.url.replace("http", "mqtt") };
  const path = caseOn(await localServer(() => ({ status: 503, body: "" })), cwd);
  const { status, Clock, Feed, MQTT, Store } = await doctor([path, "--day", "2025-03-02"], cwd, env);
  expect([status, Store.status]).toEqual([1, "ok"]);
  expect(Clock).toMatchObject({
    found: expect.stringMatching(/6\d\d s ahead of Temporal/),
    mend: expect.stringContaining("NTP"),
  });
  expect(Feed).toMatchObject({ found: expect.stringContaining("503"), mend: expect.stringContaining("backup") });
  expect(MQTT).toMatchObject({ status: "fault", mend: expect.stringContaining("LEEWAY_MQTT_URL") });
});

test("a store that cannot be written and an unknown namespace hide no other check", async () => {
  const cwd = tempFolder();
  writeFileSync(join(cwd, "file"), "");
  const env = { ...temporal.env, LEEWAY_STORE: "file/store", TEMPORAL_NAMESPACE: "absent" };
  const { status, stdout } = await leeway(["doctor", "no-case.yaml"], { cwd, env });
  expect(status).toBe(1);
  expect(stdout).toMatch(/FAULT +Store .*LEEWAY_STORE.*FAULT +Temporal .*"absent".*TEMPORAL_NAMESPACE.*FAULT +Case /s);
});
