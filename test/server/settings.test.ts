import { readFileSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { listeningOf } from "../../server/address.ts";
import { prepareServer } from "../../server/index.ts";
import { loadTokens } from "../../server/tokens.ts";
import { tempFolder } from "../support/folders.ts";

test("with no token set, one is made, kept for its user alone, and serves again after a restart", async () => {
  const env = { LEEWAY_HOME: tempFolder() };
  const { file } = await loadTokens(env);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  const { roleOf } = await loadTokens(env);
  const headers = [`Bearer ${readFileSync(file, "utf8").trim()}`, "Bearer ", undefined];
  expect(headers.map(roleOf)).toEqual(["operator", undefined, undefined]);
});

test("with only a reader's token, no one may write", async () => {
  const { roleOf, file } = await loadTokens({ LEEWAY_READ_TOKEN: "r", LEEWAY_TOKEN: "" });
  expect([file, roleOf("Bearer r"), roleOf("Bearer ")]).toEqual([undefined, "reader", undefined]);
});

test("an address other than loopback needs TLS or a proxy", async () => {
  for (const http of ["8080", "localhost:8080", "[::1]:8080"]) expect((await listeningOf({ http })).port).toBe(8080);
  for (const http of ["0.0.0.0:8080", "[::]:8080", "127.example.test:8080"]) {
    await expect(listeningOf({ http })).rejects.toThrow("needs TLS");
    expect((await listeningOf({ http, behindProxy: true })).port).toBe(8080);
  }
});

test.each([
  [{ http: "127.0.0.1" }, {}, "Give HOST:PORT"],
  [{ http: "0", tlsCert: "a.pem" }, {}, "Give both"],
  [{ http: "0" }, { LEEWAY_TOKEN: "a", LEEWAY_READ_TOKEN: "a" }, "every reader could write"],
  [{}, { LEEWAY_MQTT_URL: "broker" }, "LEEWAY_MQTT_URL must be"],
  [{}, { LEEWAY_ALERT_URL: "hook" }, "LEEWAY_ALERT_URL must be"],
])("a wrong setting is refused before anything starts: %j %j", async (options, env, cause) => {
  await expect(prepareServer(options, env)).rejects.toThrow(cause);
});
