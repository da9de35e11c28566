import { Validator } from "@seriousme/openapi-schema-validator";
import { OpenAPIClientAxios } from "openapi-client-axios";
import { expect, test } from "vitest";
import { Api } from "../../bench/support/api.ts";
import { energyChartsAnswer } from "../../bench/support/feed-server.ts";
import { worksCase } from "../../bench/support/plant.ts";
import { until } from "../support/index.ts";
import { localServer, mqttBroker } from "../support/servers.ts";
import { startBrowser } from "./browser.ts";
import { instant, newSite, present, TOKENS } from "./site.ts";

const { stepMs, timezone, today } = present();
const ROUTE = "/v1/schedules/works";
const NAME = `<img src=x onerror="alert(1)">'}}/#+`;

const feed = await localServer(energyChartsAnswer);
const hook = await localServer(() => ({ status: 500 }));
const broker = await mqttBroker();
const site = await newSite(timezone, { ...broker.env, LEEWAY_ALERT_URL: hook.url });
const { intraday: _, microgrids, ...content } = worksCase(feed.url);
await site.add("works", { ...content, name: NAME, microgrids: [{ ...microgrids[0], id: NAME }] });
const { api, url, running } = await site.serve("--stale-after", "0.03");
const reader = new Api(url, TOKENS.LEEWAY_READ_TOKEN);
const { runId } = await api.run(`${ROUTE}/runs`, { day: today });
const document = await api.ask("/v1/openapi.json");

const measurement = (values, ms = stepMs) => ({ time: instant(ms), microgrids: { [NAME]: values } });

async function problemOf(asked) {
  const response = await asked;
  const problem = await response.json();
  expect([response.headers.get("content-type"), problem.status]).toEqual(["application/problem+json", response.status]);
  return problem;
}

test("every route refuses a missing or wrong token, and a reader cannot write", async () => {
  const routes = Object.entries(document.paths).filter(([path]) => path !== "/healthz");
  expect(routes.length).toBeGreaterThan(10);
  for (const [pattern, { post }] of [...routes, ["/view", {}], ["/nowhere", {}]]) {
    const path = pattern
      .replace("{id}", "works")
      .replace("{month}", today.slice(0, 7))
      .replace("{day}", today)
      .replace("{runId}", runId);
    for (const stranger of [new Api(url), new Api(url, "wrong")]) {
      expect([path, (await problemOf(stranger.send(path, post && {}))).status]).toEqual([path, 401]);
    }
    // The case makes no bids.
    const status = post ? 403 : /nowhere|\/bids\//.test(path) ? 404 : 200;
    expect([path, (await reader.send(path, post && {})).status]).toEqual([path, status]);
  }
  expect(await (await new Api(url).send("/healthz")).text()).toBe("ok\n");
  expect(await (await new Api(url).send("/")).text()).not.toContain("works");
});

test.each([
  ["/measurements", "{", 400, "not valid JSON"],
  ["/measurements", { time: "noon", microgrids: {} }, 400, "time: must be an instant"],
  ["/measurements", measurement({ devices: { battery: { kwh: "full" } } }), 400, "devices.battery.kwh"],
  ["/measurements", measurement({ gridKW: 1 }), 400, "gridKW: is not a known field"],
  ["/measurements", measurement({ devices: { batery: { kwh: 1 } } }), 400, 'but "battery" is'],
  ["/measurements", JSON.stringify({ time: "x".repeat(600_000) }), 413, "512 kB"],
  ["/runs", { day: "../outside" }, 400, "day: must be a day"],
  ["/replans", { at: "2020-01-01T00:00Z" }, 404, "No plan"],
  ["/setpoints?at=2020-01-01T00:00Z", undefined, 404, "No plan"],
  ["/setpoints?at=2020-01-01T01:00+01:00", undefined, 404, "covers 2020-01-01T00:00:00Z"],
  ["/setpoints?at=now", undefined, 400, "at: must be"],
  ["/plans/2020-01-01", undefined, 404, "no plan for 2020-01-01"],
  ["-not/setpoints", undefined, 404, 'no schedule "works-not"'],
  ["%zz/setpoints", undefined, 400, "not a valid url"],
])("a bad request gets its status and its cause: %s %#", async (path, body, status, cause) => {
  expect(await problemOf(api.send(ROUTE + path, body))).toMatchObject({
    status,
    detail: expect.stringContaining(cause),
  });
});

test("the OpenAPI document is valid, and a client made from it works", async () => {
  expect([document.openapi, await new Validator().validate(document)]).toEqual(["3.1.0", { valid: true }]);
  const axiosConfigDefaults = {
    baseURL: url,
    proxy: false,
    headers: { authorization: `Bearer ${TOKENS.LEEWAY_TOKEN}` },
  };
  const client = await new OpenAPIClientAxios({ definition: structuredClone(document), axiosConfigDefaults }).init();
  expect((await client.listSchedules()).data).toMatchObject([{ id: "works", lastRun: { runId, status: "completed" } }]);
  expect((await client.getRun(runId)).data.stages.map(({ name }) => name)).toContain("fetchFeed");
  const values = { gridKw: 321, load: { electric: 400 }, devices: { battery: { kwh: 40, kw: -80 } } };
  expect((await client.sendMeasurement("works", measurement(values))).status).toBe(204);
  expect((await client.getSetpoints({ id: "works", at: instant(stepMs) })).data.runId).toBe(runId);
  expect((await client.getScheduleCsv({ id: "works", day: today })).data).toContain("batteryKw");
  expect((await client.getMetrics()).data).toContain('leeway_setpoints_valid{schedule="works"} 1\n');
});

test("an alert that cannot be delivered is tried again, and silence and its end are each told once", async () => {
  await until("the alert has been tried", () => hook.asked.length > 0);
  const delivered = [];
  hook.answer = ({ body }) => delivered.push(JSON.parse(body).event) && {};
  await until("it is delivered", () => delivered.length > 0);
  await until("the recovery is told", async () => {
    await api.ask(`${ROUTE}/measurements`, measurement({ gridKw: 321 }));
    await new Promise((resolve) => setTimeout(resolve, 100));
    return delivered.length > 1;
  });
  expect(delivered.slice(0, 2)).toEqual(["measurementsStale", "recovered"]);
});

test("over MQTT, names stay out of topics and templates, and a bad measurement is answered", async () => {
  const { client, latest } = await broker.listen("#");
  await client.publishAsync("leeway/works/measurements", `\uFEFF${JSON.stringify(measurement({ gridKw: "high" }))}`);
  expect((await until("it is refused", () => latest.get("leeway/works/errors"))).text).toContain("gridKw");
  const configs = [...latest].filter(([topic]) => topic.startsWith("homeassistant/"));
  expect(configs.length).toBeGreaterThan(4);
  for (const [topic, { text }] of configs) {
    expect(topic).toMatch(/^homeassistant\/(binary_)?sensor\/leeway\/[\w-]+\/config$/);
    expect(JSON.parse(text).value_template).toMatch(/^\{\{ [^{}<"]+ \}\}$/);
  }
});

test("a reader on a desktop sees the set-points, with names as text, and nothing to press", async () => {
  const { page, expectSound } = await (await startBrowser())(url, 1280, TOKENS.LEEWAY_READ_TOKEN);
  const { gridKw } = (await api.ask(`${ROUTE}/setpoints`)).microgrids[NAME];
  expect(await page.innerText("#view h1")).toBe(NAME);
  const [now, measured] = await page.locator(".devices tbody tr").first().locator("td").allInnerTexts();
  // What is bought depends on the hour, and is shown with or without a decimal.
  expect(Math.abs(Number(/[\d.]+/.exec(now)?.[0] ?? 0) - Math.abs(gridKw))).toBeLessThan(0.6);
  expect(measured.split("\n")[0]).toBe("Buy 321\u00a0kW");
  expect(await page.locator("[data-post]").count()).toBe(0);
  await expectSound();
  await page.close();
});

test("too many requests get 429, and shut out no one else", async () => {
  const stranger = new Api(url, "guess");
  // The count starts again each minute, which may be in the midst of these.
  const refused = await until("one is refused", async () => {
    await Promise.all(Array.from({ length: 50 }, () => stranger.send("/v1/schedules").then((r) => r.text())));
    const response = await stranger.send("/v1/schedules");
    return response.status !== 401 && response;
  });
  expect(Number(refused.headers.get("retry-after"))).toBeGreaterThan(0);
  expect((await problemOf(refused)).status).toBe(429);
  expect((await api.send(`${ROUTE}/setpoints`)).status).toBe(200);
});

test("while Temporal is away the server is unhealthy, but set-points and measurements go on, even after a restart", async () => {
  await site.temporal.close();
  await until("it is unhealthy", async () => (await api.send("/healthz")).status === 503);
  expect((await api.send(`${ROUTE}/measurements`, measurement({ gridKw: 1 }))).status).toBe(204);
  expect((await api.send(`${ROUTE}/setpoints`)).status).toBe(200);
  for (const secret of [...Object.values(TOKENS), broker.password])
    expect(JSON.stringify(running.output)).not.toContain(secret);
  await running.stop("SIGKILL");
  const restarted = await site.serve();
  expect((await restarted.api.ask(`${ROUTE}/setpoints`)).runId).toMatch(/^works-/);
  expect(await (await restarted.api.send("/metrics")).text()).toContain('leeway_setpoints_valid{schedule="works"} 1');
});
