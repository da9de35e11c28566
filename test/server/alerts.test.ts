import { expect, test } from "vitest";
import { Alerts } from "../../app/live/alerts.ts";
import { post, webhookOf } from "../../infra/webhook.ts";
import { localServer } from "../support/servers.ts";
import { alone } from "./alone.ts";

const hook = await localServer(() => ({}));
const text = "site: the plan failed.";

test.each([
  ["https://hooks.slack.com/services/T/B/x", "json", { event: "failed", text }],
  ["https://discord.com/api/webhooks/1/x/slack", "json", { event: "failed", text }],
  ["https://discord.com/api/webhooks/1/x", "discord", { content: text, allowed_mentions: { parse: [] } }],
  ["https://chat.googleapis.com/v1/spaces/x/messages?key=k", "google-chat", { text }],
  ["https://ntfy.sh/plant", "text", text],
  ["https://ntfy.sh/plant?tpl=1&m={{.text}}", "json", { event: "failed", text }],
  [
    "https://prod-1.westeurope.logic.azure.com:443/workflows/x",
    "teams",
    {
      type: "message",
      attachments: [expect.objectContaining({ content: expect.objectContaining({ type: "AdaptiveCard" }) })],
    },
  ],
])("%s would be sent %s", async (address, format, expected) => {
  expect(webhookOf({ LEEWAY_ALERT_URL: address }).format).toBe(format);
  await post(webhookOf({ LEEWAY_ALERT_URL: hook.url, LEEWAY_ALERT_FORMAT: format }), { event: "failed", text });
  const { body } = hook.asked.at(-1);
  expect(format === "text" ? body : JSON.parse(body)).toEqual(expected);
  expect(body).toContain(text);
});

test("an alert that is always refused holds no later one back, and is not tried again at once", async () => {
  const { live } = await alone("site");
  const at = new Date().toISOString();
  const failed = (day) => ({ runId: day, kind: "plan", day, status: "failed", cause: "x", startedAt: at, endedAt: at });
  const runs = [failed("2026-03-01")];
  live.runs.of = async () => runs;
  const picky = await localServer(({ body }) => ({ status: body.includes("2026-03-01") ? 400 : 200 }));
  const alerts = new Alerts(live, webhookOf({ LEEWAY_ALERT_URL: picky.url }));
  alerts.failures = 10;
  await alerts.check();
  await alerts.check();
  runs.push(failed("2026-03-02"));
  await alerts.check();
  expect(picky.asked.map(({ body }) => JSON.parse(body).day)).toEqual(["2026-03-01", "2026-03-01", "2026-03-02"]);
});
