/** Leeway beside a plant: HTTP, MQTT and alerts, each where it is asked for. Their libraries load only then. */
import { Alerts } from "../app/live/alerts.ts";
import { type Connections, Live } from "../app/live/index.ts";
import { Outdated } from "../app/live/outdated.ts";
import { MINUTE_MS } from "../core/series/zone.ts";
import { brokerAddress } from "../infra/mqtt.ts";
import type { Environment } from "../infra/paths.ts";
import { repeatUntil } from "../infra/repeat.ts";
import { webhookOf } from "../infra/webhook.ts";
import { type HttpOptions, listeningOf } from "./address.ts";
import { MqttFront } from "./mqtt.ts";
import { loadTokens } from "./tokens.ts";

export interface ServerOptions extends Partial<HttpOptions> {
  /** Requests a minute, for one address and token. */
  rateLimit: number;
  /** Minutes without a measurement after which an alert goes out. */
  staleAfter: number;
  /** The plant's clock. Default: the real one. */
  now?: () => number;
}

export interface Server {
  url?: string;
  /** What to tell the user, a line each. */
  lines: string[];
  close(): Promise<void>;
}

/** Checks the settings, so that a mistake shows before anything starts, and gives the function that starts it all. */
export async function prepareServer(options: ServerOptions, env: Environment = process.env) {
  const { http, rateLimit: perMinute, staleAfter, now } = options;
  const listening = http === undefined ? undefined : await listeningOf({ ...options, http });
  const [broker, webhook] = [brokerAddress(env), webhookOf(env)];
  const tokens = listening && (await loadTokens(env));

  return async function start(connections: Connections): Promise<Server> {
    const live = new Live(connections, { now, staleAfterMs: staleAfter * MINUTE_MS });
    const mqtt = broker && new MqttFront(live, broker);
    const alerts = webhook && new Alerts(live, webhook);
    const links = { mqtt, alerts };
    const web =
      listening &&
      tokens &&
      (await (await import("./http.ts")).startHttp(live, { ...listening, tokens, perMinute, links }));
    await mqtt?.connect();

    const stop = new AbortController();
    const repeat = (what: string, pauseMs: number, work: () => unknown) =>
      void repeatUntil(stop.signal, pauseMs, work, (fault) => live.log("warn", `${what} failed: ${fault}`));
    const outdated = new Outdated(live);
    repeat("Checking the plans in force", 2000, () => outdated.check());
    if (mqtt) repeat("Publishing set-points", 500, () => mqtt.publish());
    if (mqtt) repeat("Clearing set-points", 500, () => mqtt.expire());
    if (alerts) repeat("Checking for alerts", 1000, () => alerts.check());
    const lines = [
      web && `Page, API ${web.url}`,
      tokens?.file && `Token     in ${tokens.file}`,
      broker && `MQTT      ${new URL(broker.url).host}`,
      webhook && `Alerts    to ${webhook.url.host}, as ${webhook.format}`,
    ];
    return {
      url: web?.url,
      lines: lines.filter((line) => typeof line === "string"),
      async close() {
        stop.abort();
        await Promise.all([web?.close(), mqtt?.close()]);
      },
    };
  };
}
