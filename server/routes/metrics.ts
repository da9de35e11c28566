/** What an operator would alert on, in Prometheus's text format. */
import type { FastifyInstance } from "fastify";
import { Counter, Gauge, Registry } from "prom-client";
import type { Live } from "../../app/live/index.ts";
import { total } from "../../core/numbers.ts";
import { addDays, dayAt } from "../../core/series/horizon.ts";
import { problems, text } from "./schemas.ts";

/** The server's other connections, where they are set up. */
export interface Links {
  mqtt?: { isWorking: boolean; refused: number };
  alerts?: { failures: number };
}

const METRICS = {
  up: "1 while Temporal, the store and a worker answer.",
  setpoints_valid: "1 while a plan covers this instant.",
  plan_degraded: "1 while the plan in force is degraded.",
  tomorrow_planned: "1 once tomorrow has a plan.",
  last_run_failed: "1 if the last run that ended failed.",
  last_success_timestamp_seconds: "When a run last gave a plan.",
  measurement_age_seconds: "Since a measurement last arrived.",
  doubted_series: "Series with a value in the last hour that is not acted on.",
  damaged_records: "Records that were found damaged in the last day.",
  unserved_kw: "Load that the present set-points cannot supply.",
  mqtt_connected: "1 while the broker is connected and takes the set-points.",
  mqtt_refused_total: "Measurements over MQTT that were refused.",
  alert_failures: "Tries in a row on which an alert could not be sent.",
  resident_memory_bytes: "The memory of the server's process.",
};

type Sample = [name: keyof typeof METRICS, value: number | boolean | undefined, labels?: Record<string, string>];

export function serveMetrics(app: FastifyInstance, live: Live, links: Links): void {
  const help = "Requests answered, by route and status.";
  const answered = new Counter({
    name: "leeway_http_requests_total",
    help,
    labelNames: ["route", "status"],
    registers: [],
  });
  app.addHook("onResponse", async ({ routeOptions }, { statusCode }) =>
    answered.inc({ route: routeOptions.url ?? "other", status: statusCode }),
  );
  const response = { 200: text("text/plain", "Prometheus's text format."), ...problems() };
  app.get(
    "/metrics",
    { schema: { operationId: "getMetrics", summary: "Metrics", response } },
    async (_request, reply) => {
      const samples: Sample[] = [
        ["up", !(await live.outage())],
        // An outage is when the rest matters most.
        ...(await plantSamples(live).catch(() => [])),
        ["mqtt_connected", links.mqtt?.isWorking],
        ["mqtt_refused_total", links.mqtt?.refused],
        ["alert_failures", links.alerts?.failures],
        ["resident_memory_bytes", process.memoryUsage.rss()],
      ];
      const registry = registryOf(samples);
      registry.registerMetric(answered);
      return reply.type(registry.contentType).send(await registry.metrics());
    },
  );
}

async function plantSamples(live: Live): Promise<Sample[]> {
  const samples: Sample[] = [];
  for (const schedule of await live.schedules()) {
    const labels = { schedule: schedule.id };
    const inForce = await schedule.logbook.plans.inForce(live.now());
    const tomorrow = await schedule.logbook.plans.dayAhead(addDays(dayAt(live.now(), schedule.status.timezone), 1));
    const ended = (await live.runs.of(schedule.id)).filter(({ endedAt }) => endedAt);
    const good = ended.find(({ status }) => status === "completed" || status === "degraded");
    const arrivalMs = await schedule.lastArrivalMs();
    const sites = Object.values((await schedule.setpointsIfAny(live.now()))?.microgrids ?? {});
    samples.push(
      ["doubted_series", (await schedule.lastingDoubts()).length, labels],
      ["damaged_records", schedule.damage().length, labels],
      ["unserved_kw", total(sites.map(({ unservedKw }) => unservedKw)), labels],
      ["setpoints_valid", Boolean(inForce), labels],
      ["plan_degraded", Boolean(inForce?.plan.degraded?.length), labels],
      ["tomorrow_planned", Boolean(tomorrow), labels],
      ["last_run_failed", ended[0]?.status === "failed", labels],
      ["last_success_timestamp_seconds", good && Date.parse(good.endedAt ?? "") / 1000, labels],
      ["measurement_age_seconds", arrivalMs && (live.now() - arrivalMs) / 1000, labels],
    );
  }
  return samples;
}

function registryOf(samples: Sample[]): Registry {
  const registry = new Registry();
  for (const [name, help] of Object.entries(METRICS)) {
    const own = samples.filter(([of, value]) => of === name && value !== undefined);
    if (own.length === 0) continue;
    const settings = { name: `leeway_${name}`, help, labelNames: Object.keys(own[0][2] ?? {}), registers: [registry] };
    const metric = name.endsWith("_total") ? new Counter(settings) : new Gauge(settings);
    for (const [, value, labels = {}] of own) metric.inc(labels, Number(value));
  }
  return registry;
}
