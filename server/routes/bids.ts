import type { FastifyInstance } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import { z } from "zod";
import { BID_FILES, bidsOf } from "../../activities/schedules/bids.ts";
import { NotFound } from "../../app/live/errors.ts";
import type { Live } from "../../app/live/index.ts";
import { Artifacts } from "../../infra/store/index.ts";
import { day, ofSchedule, problems, REPORT_POLICY, text } from "./schemas.ts";

const FILES = [
  { path: "", name: "bids.json", operationId: "getBids", type: "application/json" },
  { path: "/bids.csv", name: "bids.csv", operationId: "getBidsCsv", type: "text/csv" },
  { path: "/blocks.csv", name: "blocks.csv", operationId: "getBlocksCsv", type: "text/csv" },
  { path: "/nordpool.json", name: "nordpool.json", operationId: "getNordPoolOrders", type: "application/json" },
  { path: "/report.html", name: "report.html", operationId: "getBidsReport", type: "text/html" },
] as const;

export function serveBids(server: FastifyInstance, live: Live): void {
  for (const { path, name, operationId, type } of FILES) {
    server.withTypeProvider<ZodTypeProvider>().route({
      method: "GET",
      url: `/v1/schedules/:id/bids/:day${path}`,
      schema: {
        operationId,
        summary: `The ${name} of a day's bids`,
        params: ofSchedule.extend({ day }),
        response: { 200: type.endsWith("json") ? z.looseObject({}) : text(type, name), ...problems(400, 404) },
      },
      async handler({ params }, reply) {
        const { id } = await live.schedule(params.id);
        const bids = await bidsOf(new Artifacts(live.store), id, params.day);
        if (!bids) throw new NotFound(`"${id}" has no bids for ${params.day}.`);
        reply.type(`${type}; charset=utf-8`).header("content-security-policy", REPORT_POLICY);
        return BID_FILES[name](bids);
      },
    });
  }
}
