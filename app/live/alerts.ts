/** Tells LEEWAY_ALERT_URL of each event once. What has been told is in the store, so a restart repeats nothing. */
import { InputError } from "../../core/errors.ts";
import { type AlertEvent, measurementEvent, runEvents } from "../../core/live/events.ts";
import { dayAt } from "../../core/series/horizon.ts";
import { DAY_MS, formatInstant, MINUTE_MS } from "../../core/series/zone.ts";
import { redact } from "../../infra/log.ts";
import type { Environment } from "../../infra/paths.ts";
import { Recent } from "../../infra/recent.ts";
import { hashOf, keyPart, recordAt } from "../../infra/store/index.ts";
import { codeOf } from "../../infra/system-error.ts";
import type { Live } from "./index.ts";
import type { Plant } from "./plant.ts";

const TIMEOUT_MS = 10_000;
/** After this long, a process that began to send an alert and never said how it went is taken for dead. */
const CLAIM_MS = MINUTE_MS;
const LONGEST_PAUSE_MS = 5 * MINUTE_MS;
const SENT = "sent";

export function alertAddress({ LEEWAY_ALERT_URL: given }: Environment): URL | undefined {
  if (!given) return undefined;
  if (/^https?:\/\//.test(given) && URL.canParse(given)) return new URL(given);
  throw new InputError("LEEWAY_ALERT_URL must be an address that starts with http:// or https://.");
}

export class Alerts {
  /** How many tries in a row have failed. */
  failures = 0;
  readonly #live: Live;
  readonly #url: URL;
  readonly #told = new Recent<true>(10_000);
  #notBeforeMs = 0;

  constructor(live: Live, url: URL) {
    this.#live = live;
    this.#url = url;
  }

  /** Sends what is new, in order. What cannot be sent is found again by a later call, for up to a day. */
  async check(): Promise<void> {
    if (Date.now() < this.#notBeforeMs) return;
    const { runs, staleAfterMs } = this.#live;
    for (const plant of await this.#live.plants()) {
      const nowMs = Date.now();
      const events = runEvents(plant.id, await runs.of(plant.id), plant.due(), nowMs);
      for (const event of events.filter(({ atMs }) => nowMs - atMs < DAY_MS)) if (!(await this.#tell(event))) return;
      await this.#checkMeasurements(plant, staleAfterMs);
    }
  }

  async #checkMeasurements(plant: Plant, staleAfterMs: number): Promise<void> {
    const silence = recordAt<number>(this.#live.store, `schedules/${keyPart(plant.id)}/alerts/silence`);
    const [lastArrivalMs, staleSinceMs] = await Promise.all([plant.lastArrivalMs(), silence.read()]);
    const nowMs = Date.now();
    const about = { schedule: plant.id, day: dayAt(nowMs, plant.schedule.timezone) };
    const event = measurementEvent(about, { lastArrivalMs, staleSinceMs, staleAfterMs, nowMs });
    if (!event || !(await this.#tell(event))) return;
    await (event.event === "recovered" ? silence.remove() : silence.write(lastArrivalMs as number));
  }

  /** Whether the event has now been told, by this process or another. */
  async #tell({ key: name, atMs, ...alert }: AlertEvent): Promise<boolean> {
    const { store, log } = this.#live;
    // Pruning lets a key with a day in it expire.
    const day = formatInstant(atMs).slice(0, 10);
    const key = `schedules/${keyPart(alert.schedule)}/alerts/${day}/${hashOf(name).slice(0, 16)}`;
    if (this.#told.get(key)) return true;
    const claim = Buffer.from(String(Date.now()));
    if (!(await store.create(key, claim))) {
      const state = Buffer.from((await store.get(key)) ?? []).toString();
      if (state === SENT) return this.#told.set(key, true);
      if (Date.now() - Number(state) < CLAIM_MS) return false;
      await store.put(key, claim);
    }
    const fault = await post(this.#url, { ...alert, text: redact(alert.text) });
    if (fault) {
      await store.remove(key);
      this.#notBeforeMs = Date.now() + Math.min(500 * 2 ** this.failures++, LONGEST_PAUSE_MS);
      log("warn", `LEEWAY_ALERT_URL ${fault}. This alert will be tried again: ${alert.text}`);
      return false;
    }
    this.failures = 0;
    this.#told.set(key, true);
    await store.put(key, Buffer.from(SENT));
    return true;
  }
}

/** Gives what went wrong, if anything did, without the address: a webhook's is its secret. */
async function post(address: URL, body: object): Promise<string | undefined> {
  const url = Object.assign(new URL(address), { username: "", password: "" });
  const user = address.username && decodeURIComponent(`${address.username}:${address.password}`);
  const authorization = user && { authorization: `Basic ${Buffer.from(user).toString("base64")}` };
  try {
    const response = await fetch(url, {
      method: "POST",
      headers: { "content-type": "application/json", ...authorization },
      body: JSON.stringify(body),
      // A redirected POST would arrive as a GET with no body, and seem to have worked.
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    await response.body?.cancel();
    return response.ok ? undefined : `answered ${response.status}`;
  } catch (error) {
    return `could not be reached (${codeOf((error as Error).cause) ?? "no answer"})`;
  }
}
