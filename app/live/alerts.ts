/** Tells LEEWAY_ALERT_URL of each event once. What has been told is in the store, so a restart repeats nothing. */
import { LRUCache } from "lru-cache";
import {
  type AlertEvent,
  dailyEvent,
  damagedRecord,
  lostSchedule,
  measurementEvent,
  runEvents,
} from "../../core/live/events.ts";
import { dayAt } from "../../core/series/horizon.ts";
import { DAY_MS, formatInstant, MINUTE_MS } from "../../core/series/zone.ts";
import { redact } from "../../infra/log.ts";
import { hashOf, keyPart, recordAt } from "../../infra/store/index.ts";
import { post, type Webhook } from "../../infra/webhook.ts";
import type { Live } from "./index.ts";
import type { LiveSchedule } from "./schedule.ts";

/** After this long, a process that began to send an alert and never said how it went is taken for dead. */
const CLAIM_MS = MINUTE_MS;
const LONGEST_PAUSE_MS = 5 * MINUTE_MS;
const SENT = "sent";

interface Pending extends AlertEvent {
  onTold?(): Promise<void>;
}

export class Alerts {
  /** How many rounds in a row have left an alert unsent. */
  failures = 0;
  readonly #live: Live;
  readonly #webhook: Webhook;
  readonly #seen = new LRUCache<string, "told" | "waiting">({ max: 10_000 });
  #notBeforeMs = 0;

  constructor(live: Live, webhook: Webhook) {
    this.#live = live;
    this.#webhook = webhook;
  }

  /** Sends what is new, in order. What cannot be sent is found again for up to a day, and holds no other back. */
  async check(): Promise<void> {
    const events = (
      await Promise.all((await this.#live.schedules()).map((schedule) => this.#eventsOf(schedule)))
    ).flat();
    const fresh = events.map(keyOf).filter((key) => !this.#seen.has(key));
    if (fresh.length === 0 && Date.now() < this.#notBeforeMs) return;
    for (const key of fresh) this.#seen.set(key, "waiting");
    let hasFailed = false;
    for (const { onTold, ...event } of events) {
      const outcome = await this.#tell(event);
      if (outcome === "told") await onTold?.();
      hasFailed ||= outcome === "refused" || outcome === "away";
      if (outcome === "away" || outcome === "claimed") break;
    }
    this.#notBeforeMs = hasFailed ? Date.now() + Math.min(500 * 2 ** this.failures, LONGEST_PAUSE_MS) : 0;
    this.failures = hasFailed ? this.failures + 1 : 0;
  }

  async #eventsOf(schedule: LiveSchedule): Promise<Pending[]> {
    const { runs, store, staleAfterMs } = this.#live;
    const silence = recordAt<number>(store, `schedules/${keyPart(schedule.id)}/alerts/silence`);
    const [ran, lastArrivalMs, staleSinceMs] = await Promise.all([
      runs.of(schedule.id),
      schedule.lastArrivalMs(),
      silence.read(),
    ]);
    const nowMs = Date.now();
    const [id, plantMs] = [schedule.id, this.#live.now()];
    const events: Pending[] = runEvents(id, ran, schedule.due(), nowMs).filter(({ atMs }) => nowMs - atMs < DAY_MS);
    const about = { schedule: id, day: dayAt(plantMs, schedule.status.timezone) };
    if (schedule.status.isLost) events.push(dailyEvent("unscheduled", about, "", lostSchedule(id), nowMs));
    for (const damage of schedule.damage())
      events.push(dailyEvent("damaged", about, damage.key, `${id}: ${damagedRecord(damage)}`, damage.noticedMs));
    const [doubt] = await schedule.lastingDoubts();
    if (doubt)
      events.push(
        dailyEvent("doubted", about, "", `${id}: ${doubt.field} ${doubt.cause}, so it is not acted on`, nowMs),
      );
    const quiet = measurementEvent(about, { lastArrivalMs, staleSinceMs, staleAfterMs, nowMs: plantMs });
    const onTold = () => (quiet?.event === "recovered" ? silence.remove() : silence.write(lastArrivalMs as number));
    return quiet ? [...events, { ...quiet, onTold }] : events;
  }

  /** "told" by this process or another; "claimed" while another is at it. */
  async #tell(event: AlertEvent): Promise<"told" | "claimed" | "refused" | "away"> {
    const { store, log } = this.#live;
    const { key: _key, atMs: _atMs, ...alert } = event;
    const key = keyOf(event);
    if (this.#seen.get(key) === "told") return "told";
    const claim = Buffer.from(String(Date.now()));
    if (!(await store.create(key, claim))) {
      const state = Buffer.from((await store.get(key)) ?? []).toString();
      if (state === SENT) return this.#noteTold(key);
      if (Date.now() - Number(state) < CLAIM_MS) return "claimed";
      await store.put(key, claim);
    }
    const failed = await post(this.#webhook, { ...alert, text: redact(alert.text) });
    if (failed) {
      await store.remove(key);
      log("warn", `LEEWAY_ALERT_URL ${failed.fault}. This alert will be tried again: ${alert.text}`);
      return failed.isAway ? "away" : "refused";
    }
    this.#noteTold(key);
    await store.put(key, Buffer.from(SENT));
    return "told";
  }

  #noteTold(key: string): "told" {
    this.#seen.set(key, "told");
    return "told";
  }
}

/** Pruning lets a key with a day in it expire. */
function keyOf({ schedule, key, atMs }: AlertEvent): string {
  return `schedules/${keyPart(schedule)}/alerts/${formatInstant(atMs).slice(0, 10)}/${hashOf(key).slice(0, 16)}`;
}
