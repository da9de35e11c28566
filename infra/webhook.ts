/** The address that LEEWAY_ALERT_URL names, spoken to in its receiver's own format. */
import { InputError } from "../core/errors.ts";
import { fetchOutside } from "./http.ts";
import { choice } from "./log.ts";
import type { Environment } from "./paths.ts";
import { codeOf } from "./system-error.ts";

const TIMEOUT_MS = 10_000;

interface Message {
  text: string;
}

const BODIES = {
  json: (message: Message) => message,
  text: ({ text }: Message) => text,
  discord: ({ text }: Message) => ({ content: text, allowed_mentions: { parse: [] } }),
  // It refuses fields that it does not know.
  "google-chat": ({ text }: Message) => ({ text }),
  teams: ({ text }: Message) => {
    const body = [{ type: "RichTextBlock", inlines: [{ type: "TextRun", text }] }];
    const content = { type: "AdaptiveCard", version: "1.2", body };
    return { type: "message", attachments: [{ contentType: "application/vnd.microsoft.card.adaptive", content }] };
  },
};
type Format = keyof typeof BODIES;

/** By host, path and query. Discord's `/slack` address, and ntfy with a template, take the JSON. */
const RECEIVERS: [RegExp, Format][] = [
  [/^(\w+\.)?discord(app)?\.com\/(?!.*\/slack\b)/, "discord"],
  [/^chat\.googleapis\.com\//, "google-chat"],
  [/^[\w.-]+\.(logic\.azure|api\.powerplatform|webhook\.office)\.com\//, "teams"],
  [/^ntfy\.[\w.-]+\/(?!.*[?&](tpl|template)=)/, "text"],
];

export interface Webhook {
  url: URL;
  format: Format;
}

export function webhookOf(env: Environment): Webhook | undefined {
  const given = env.LEEWAY_ALERT_URL;
  if (!given) return undefined;
  if (!/^https?:\/\//.test(given) || !URL.canParse(given)) {
    throw new InputError("LEEWAY_ALERT_URL must be an address that starts with http:// or https://.");
  }
  const url = new URL(given);
  const known = RECEIVERS.find(([pattern]) => pattern.test(url.hostname + url.pathname + url.search))?.[1];
  return { url, format: choice(env, "LEEWAY_ALERT_FORMAT", Object.keys(BODIES) as Format[]) ?? known ?? "json" };
}

/**
 * Gives what went wrong, if anything did, without the address: a webhook's is its secret. `isAway` says that another
 * message would fare no better.
 */
export async function post(
  { url, format }: Webhook,
  message: Message,
): Promise<{ fault: string; isAway: boolean } | undefined> {
  const user = url.username && decodeURIComponent(`${url.username}:${url.password}`);
  const authorization = user && { authorization: `Basic ${Buffer.from(user).toString("base64")}` };
  const body = BODIES[format](message);
  const isText = typeof body === "string";
  try {
    const response = await fetchOutside(Object.assign(new URL(url), { username: "", password: "" }), {
      method: "POST",
      headers: { "content-type": isText ? "text/plain; charset=utf-8" : "application/json", ...authorization },
      body: isText ? body : JSON.stringify(body),
      // A redirected POST would arrive as a GET with no body, and seem to have worked.
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    await response.body?.cancel();
    const { ok, status } = response;
    return ok ? undefined : { fault: `answered ${status}`, isAway: [429, 502, 503, 504].includes(status) };
  } catch (error) {
    return { fault: `could not be reached (${codeOf((error as Error).cause) ?? "no answer"})`, isAway: true };
  }
}
