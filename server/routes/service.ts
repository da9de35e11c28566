import type { FastifyInstance } from "fastify";
import { z } from "zod";
import type { Live } from "../../app/live/index.ts";
import { problems, text } from "./schemas.ts";

export function serveService(app: FastifyInstance, live: Live): void {
  const health = {
    operationId: "getHealth",
    summary: "Whether Temporal, the store and a worker answer",
    security: [],
    response: { 200: text("text/plain", "They do."), 429: problems()[429], 503: text("text/plain", "One does not.") },
  };
  app.get("/healthz", { schema: health, config: { isPublic: true } }, async (_request, reply) =>
    (await live.outage()) ? reply.code(503).send("unavailable\n") : "ok\n",
  );

  const document = {
    operationId: "getOpenApi",
    summary: "This document",
    response: { 200: z.looseObject({}), ...problems() },
  };
  app.get("/v1/openapi.json", { schema: document }, async () => app.swagger());
}
