/** Tries all that a run depends on. Each check ends in a finding, so that one fault hides no other. */
import { randomUUID } from "node:crypto";
import { defaultDay, openCase } from "../activities/case/index.ts";
import { feedsIn } from "../core/case/feeds.ts";
import { feedLabel } from "../core/series/feeds/spec.ts";
import { counted } from "../core/series/messages.ts";
import { fetchFeed } from "../infra/feeds/index.ts";
import { redact } from "../infra/log.ts";
import { Artifacts, openStore, type Store } from "../infra/store/index.ts";
import { messageOf } from "../infra/system-error.ts";
import { serverTimeMs } from "../infra/temporal/clock.ts";
import { connectTemporal, type Temporal } from "../infra/temporal/index.ts";
import { TASK_QUEUE } from "../workflows/names.ts";
import { checkCase } from "./check.ts";
import { idOf, refuseOtherStores } from "./engines/same-store.ts";
import { withFetchedFeeds } from "./feeds.ts";
import { causeOf, isBad } from "./run-summary.ts";
import { hasWorker, scheduleHealth } from "./schedules.ts";

/** Deadlines and set-points go by the minute. */
const MOST_DRIFT_MS = 30_000;

export interface Finding {
  subject: string;
  status: "ok" | "fault" | "untried";
  found: string;
  /** For a fault. */
  mend?: string;
}

export interface DoctorOptions {
  caseFile?: string;
  /** The day whose files and feeds are tried. Default: tomorrow. */
  day?: string;
  onNote?: (line: string) => void;
}

/** By how much this computer's clock is ahead of another's. */
type Drift = { of: string; aheadMs: number };

export async function diagnose({ caseFile, day, onNote: note }: DoctorOptions): Promise<Finding[]> {
  const exam = new Exam();
  const drifts: Drift[] = [];
  const store = await exam.check(
    "Store",
    "Point LEEWAY_STORE (or LEEWAY_HOME) at a folder that you may write in, or at a bucket whose keys are set.",
    async () => {
      const opened = await openStore();
      const aheadMs = await tryStore(opened);
      if (opened.location.startsWith("s3:")) drifts.push({ of: "the store", aheadMs });
      return [`${opened.location} can be written and read.`, opened];
    },
  );
  const temporal = await exam.check(
    "Temporal",
    "Start that server, or correct TEMPORAL_ADDRESS and TEMPORAL_NAMESPACE. Meanwhile --engine inline needs none.",
    async () => {
      const server = await connectTemporal({ note });
      return [`The ${server.database ? "local " : ""}server at ${server.address} answers.`, server];
    },
  );
  try {
    if (temporal && store) await checkWork(exam, temporal, store);
    // A server that will not tell the time leaves the clock untried.
    const theirMs = temporal && !temporal.database ? await serverTimeMs(temporal.client).catch(() => {}) : undefined;
    if (theirMs) drifts.push({ of: "Temporal", aheadMs: Date.now() - theirMs });
  } finally {
    await temporal?.close();
  }
  await checkClock(exam, drifts);
  if (process.env.LEEWAY_MQTT_URL) await checkBroker(exam, process.env.LEEWAY_MQTT_URL);
  if (caseFile === undefined) exam.skip("Feeds", "Name a case to have its files and feeds tried.");
  else await checkInputs(exam, caseFile, day, store);
  return exam.findings;
}

class Exam {
  readonly findings: Finding[] = [];

  /** `work` says what it found, or throws. It may hand on what it opened. */
  async check<Opened>(subject: string, mend: string, work: () => Promise<[string, Opened?]>) {
    try {
      const [found, opened] = await work();
      this.findings.push({ subject, status: "ok", found });
      return opened;
    } catch (error) {
      this.findings.push({ subject, status: "fault", found: redact(messageOf(error)), mend });
      return undefined;
    }
  }

  skip(subject: string, found: string): void {
    this.findings.push({ subject, status: "untried", found });
  }
}

/** Writes, reads and removes a probe, and gives how far this clock is ahead of the time that the store put on it. */
async function tryStore(store: Store): Promise<number> {
  const key = `doctor-${randomUUID()}`;
  await store.put(key, Buffer.from(key));
  const nowMs = Date.now();
  try {
    const [bytes, entry] = [await store.get(key), await store.entry(key)];
    if (!entry || new TextDecoder().decode(bytes) !== key) throw new Error(`${store.location} lost what was written.`);
    return nowMs - entry.writtenMs;
  } finally {
    await store.remove(key);
  }
}

async function checkWork(exam: Exam, { client }: Temporal, store: Store): Promise<void> {
  const mend = "Keep leeway serve or leeway worker running, each with this LEEWAY_STORE.";
  const schedules = await exam.check("Workers", mend, async () => {
    await refuseOtherStores(client, TASK_QUEUE, store, await idOf(store));
    const active = (await scheduleHealth(client, store)).filter(({ paused }) => !paused);
    if (await hasWorker(client)) return ["A worker is running.", active];
    if (active.length === 0) return ["None is running, and no schedule needs one.", active];
    throw new Error(`None is running, so ${counted(active.length, "schedule")} will make no plan.`);
  });
  for (const { scheduleId, last } of schedules ?? []) {
    await exam.check(
      `Schedule ${scheduleId}`,
      "Mend that cause, then plan the day with leeway schedule backfill.",
      async () => {
        if (last && isBad(last)) throw new Error(`Its last run, ${last.runId}: ${causeOf(last) || last.status}`);
        return [last ? `Its last run, for ${last.day}, is ${last.status}.` : "It has not run yet."];
      },
    );
  }
}

async function checkClock(exam: Exam, drifts: readonly Drift[]): Promise<void> {
  const now = `It is ${new Date(Date.now()).toISOString().slice(0, 16).replace("T", " ")} UTC here`;
  if (drifts.length === 0) return exam.skip("Clock", `${now}. No other machine's clock is in use to compare it with.`);
  await exam.check("Clock", "Turn on time synchronisation (NTP) on both machines.", async () => {
    const wrong = drifts.find(({ aheadMs }) => Math.abs(aheadMs) > MOST_DRIFT_MS);
    if (!wrong) return [`${now}, in step with ${drifts.map(({ of }) => of).join(" and ")}.`];
    const seconds = Math.round(Math.abs(wrong.aheadMs) / 1000);
    throw new Error(`${now}, ${seconds} s ${wrong.aheadMs > 0 ? "ahead of" : "behind"} ${wrong.of}.`);
  });
}

async function checkBroker(exam: Exam, url: string): Promise<void> {
  const mend = "Start the broker, or correct LEEWAY_MQTT_URL, LEEWAY_MQTT_USERNAME and LEEWAY_MQTT_PASSWORD.";
  await exam.check("MQTT", mend, async () => {
    const { connectAsync } = await import("mqtt");
    const { LEEWAY_MQTT_USERNAME: username, LEEWAY_MQTT_PASSWORD: password } = process.env;
    const options = { username, password, reconnectPeriod: 0, connectTimeout: 10_000 };
    await (await connectAsync(url, options, false)).endAsync();
    return [`The broker at ${new URL(url).host} answers.`];
  });
}

async function checkInputs(exam: Exam, caseFile: string, asked: string | undefined, store?: Store): Promise<void> {
  const mendCase = "Correct the case or the file at the place named.";
  const file = await exam.check("Case", mendCase, async () => [`${caseFile} is valid.`, await openCase(caseFile)]);
  if (!file) return;
  const day = asked ?? defaultDay(file, new Date());
  const feeds = feedsIn(file.spec);
  if (feeds.length > 0 && !store) return exam.skip("Feeds", "They need the store.");
  const mendFeed =
    "Check its address, zone and key, or give it a backup. Tomorrow's prices come at about 13:00: before that, give --day.";
  let isFed = true;
  for (const wanted of store && day ? feeds : []) {
    const caller = { artifacts: new Artifacts(store as Store), env: process.env, isPatient: false };
    const need = { from: day as string, to: day as string, isPlan: true, refresh: true };
    const fetched = await exam.check("Feed", mendFeed, async () => [
      `${feedLabel(wanted.feed)} has ${day}.`,
      await fetchFeed(caller, wanted, need),
    ]);
    isFed &&= fetched !== undefined;
  }
  if (!isFed) return exam.skip("Data", "It needs every feed.");
  await exam.check("Data", mendCase, async () => {
    await checkCase(await withFetchedFeeds(file, day), day);
    return [`All that a plan${day ? ` for ${day}` : ""} reads is there.`];
  });
}
