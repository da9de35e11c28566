import { afterAll, expect, test } from "vitest";
import { prepareServer } from "../../server/index.ts";
import { alone } from "./alone.ts";

const start = await prepareServer(
  { http: "0", behindProxy: true, rateLimit: 5, staleAfter: 90 },
  { LEEWAY_TOKEN: "t" },
);
const { url, close } = await start((await alone("site")).connections);
afterAll(close);

const ask = (path, { headers, ...init } = {}) =>
  fetch(url + path, { ...init, headers: { authorization: "Bearer t", ...headers } });

test.each([
  ["ports", (count) => `192.0.2.1:${50_000 + count}`],
  ["addresses of one IPv6 network", (count) => `2001:db8:0:1::${count}`],
  ["both", (count) => `[2001:db8:0:2::${count}]:${50_000 + count}`],
])("a caller is counted as one when a proxy gives its %s", async (_, addressOf) => {
  const statuses = [];
  for (const count of [1, 2, 3, 4, 5, 6]) {
    statuses.push((await ask("/v1/schedules", { headers: { "x-forwarded-for": addressOf(count) } })).status);
  }
  expect(statuses).toEqual([200, 200, 200, 200, 200, 429]);
});

test("a wrong method, huge headers and a malformed type each get a problem document", async () => {
  const asked = await Promise.all([
    ask("/v1/schedules/site/setpoints?at=now", { method: "POST" }),
    ask("/v1/schedules", { headers: { cookie: "x".repeat(20_000) } }),
    ask("/v1/schedules/site/measurements", { method: "POST", body: "{}", headers: { "content-type": "json" } }),
  ]);
  expect(await Promise.all(asked.map(async (response) => (await response.json()).status))).toEqual([405, 431, 415]);
  expect(asked[0].headers.get("allow")).toBe("GET, HEAD");
  const { paths } = await (await ask("/v1/openapi.json")).json();
  expect(paths["/v1/schedules/{id}/measurements"].post.responses).toHaveProperty("415");
  expect(paths["/healthz"].get.responses).toHaveProperty("429");
});
