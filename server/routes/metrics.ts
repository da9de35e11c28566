/** What an operator would alert on, in Prometheus's text format. */
import type { FastifyInstance } from "fastify";
import type { Live } from "../../app/live/index.ts";
import { addDays, dayAt } from "../../core/series/horizon.ts";
import { problems, text } from "./schemas.ts";

/** The server's other connections, where they are set up. */
export interface Links {
  mqtt?: { isConnected: boolean; refused: number };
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
  mqtt_connected: "1 while the broker is connected.",
  mqtt_refused_total: "Measurements over MQTT that were refused.",
  alert_failures: "Tries in a row on which an alert could not be sent.",
  http_requests_total: "Requests answered, by route and status.",
  resident_memory_bytes: "The memory of the server's process.",
};

type Sample = [name: keyof typeof METRICS, value: number | boolean | undefined, labels?: Record<string, string>];

export function serveMetrics(app: FastifyInstance, live: Live, links: Links): void {
  const answered = new Map<string, number>();
  app.addHook("onResponse", async ({ routeOptions }, { statusCode }) => {
    const key = `${routeOptions.url ?? "other"} ${statusCode}`;
    answered.set(key, (answered.get(key) ?? 0) + 1);
  });
  const response = { 200: text("text/plain", "Prometheus's text format."), ...problems() };
  app.get(
    "/metrics",
    { schema: { operationId: "getMetrics", summary: "Metrics", response } },
    async (_request, reply) => {
      const samples: Sample[] = [
        ["up", await live.isHealthy()],
        // An outage is when the rest matters most.
        ...(await plantSamples(live).catch(() => [])),
        ["mqtt_connected", links.mqtt?.isConnected],
        ["mqtt_refused_total", links.mqtt?.refused],
        ["alert_failures", links.alerts?.failures],
        ["resident_memory_bytes", process.memoryUsage.rss()],
        ...[...answered].map(([key, count]): Sample => {
          const [route, status] = key.split(" ");
          return ["http_requests_total", count, { route, status }];
        }),
      ];
      return reply.type("text/plain; version=0.0.4; charset=utf-8").send(textOf(samples));
    },
  );
}

async function plantSamples(live: Live): Promise<Sample[]> {
  const samples: Sample[] = [];
  for (const plant of await live.plants()) {
    const labels = { schedule: plant.id };
    const inForce = await plant.plans.inForce(live.now());
    const tomorrow = await plant.plans.dayAhead(addDays(dayAt(live.now(), plant.schedule.timezone), 1));
    const ended = (await live.runs.of(plant.id)).filter(({ endedAt }) => endedAt);
    const good = ended.find(({ status }) => status === "completed" || status === "degraded");
    const arrivalMs = await plant.lastArrivalMs();
    samples.push(
      ["setpoints_valid", Boolean(inForce), labels],
      ["plan_degraded", Boolean(inForce?.plan.degraded?.length), labels],
      ["tomorrow_planned", Boolean(tomorrow), labels],
      ["last_run_failed", ended[0]?.status === "failed", labels],
      ["last_success_timestamp_seconds", good && Date.parse(good.endedAt ?? "") / 1000, labels],
      ["measurement_age_seconds", arrivalMs && (Date.now() - arrivalMs) / 1000, labels],
    );
  }
  return samples;
}

function textOf(samples: Sample[]): string {
  const families = Object.entries(METRICS).map(([name, help]) => {
    const lines = samples
      .filter(([own, value]) => own === name && value !== undefined)
      .map(([, value, labels = {}]) => {
        const pairs = Object.entries(labels).map(([label, given]) => `${label}=${JSON.stringify(given)}`);
        return `leeway_${name}${pairs.length > 0 ? `{${pairs}}` : ""} ${Number(value)}\n`;
      });
    const type = name.endsWith("_total") ? "counter" : "gauge";
    return lines.length > 0 ? `# HELP leeway_${name} ${help}\n# TYPE leeway_${name} ${type}\n${lines.join("")}` : "";
  });
  return families.join("");
}
