import type { AddressInfo } from "node:net";
import swagger from "@fastify/swagger";
import Fastify, { type FastifyInstance } from "fastify";
import { jsonSchemaTransform, jsonSchemaTransformObject } from "fastify-type-provider-zod";
import type { z } from "zod";
import { BadFields } from "../app/live/errors.ts";
import type { Live } from "../app/live/index.ts";
import { InputError } from "../core/errors.ts";
import { schemaFaults } from "../core/live/measurement.ts";
import { codeOf } from "../infra/system-error.ts";
import type { Listening } from "./address.ts";
import { guard, RATES } from "./guard.ts";
import { servePage } from "./page/index.ts";
import { serveBids } from "./routes/bids.ts";
import { type Links, serveMetrics } from "./routes/metrics.ts";
import { servePlants } from "./routes/plants.ts";
import { MOST_BODY_BYTES, refuseMalformed, sendError, sendProblem } from "./routes/problems.ts";
import { serveRuns } from "./routes/runs.ts";
import { serveService } from "./routes/service.ts";
import { serveStatements } from "./routes/statements.ts";
import type { Tokens } from "./tokens.ts";

export interface HttpSettings extends Listening {
  tokens: Tokens;
  perMinute: number;
  links: Links;
}

export async function startHttp(live: Live, settings: HttpSettings): Promise<{ url: string; close(): Promise<void> }> {
  const { host, port, tls, behindProxy, tokens, perMinute, links } = settings;
  const app = Fastify({
    https: tls ?? null,
    bodyLimit: MOST_BODY_BYTES,
    requestTimeout: 30_000,
    // Only the nearest proxy's word on who is asking.
    trustProxy: behindProxy && ((_address, hop) => hop === 0),
    forceCloseConnections: true,
    routerOptions: { maxParamLength: 300 },
    clientErrorHandler: refuseMalformed,
    frameworkErrors: (error, _request, reply) => void sendError(reply, error, live.log),
  }) as unknown as FastifyInstance;
  speakJson(app);
  app.setErrorHandler((error, _request, reply) => sendError(reply, error, live.log));
  app.setNotFoundHandler(({ url }, reply) => {
    const allowed = (["GET", "HEAD", "POST"] as const).filter((method) => app.findRoute({ method, url })).join(", ");
    if (allowed) return sendProblem(reply.header("allow", allowed), 405, `This route takes ${allowed}.`);
    return sendProblem(reply, 404, "There is no such route. /v1/openapi.json lists them.");
  });
  app.addHook("onRequest", async (_request, reply) => {
    reply.headers({
      "cache-control": "no-store",
      "x-content-type-options": "nosniff",
      "referrer-policy": "no-referrer",
    });
  });
  await guard(app, tokens, perMinute);
  await describeApi(app, perMinute);
  serveMetrics(app, live, links);
  for (const serve of [serveService, serveRuns, servePlants, serveBids, serveStatements, servePage]) serve(app, live);

  await app.listen({ host, port }).catch((error) => {
    throw new InputError(`--http ${host}:${port}  Cannot listen there (${codeOf(error)}). Give another address.`);
  });
  const shown = host.includes(":") ? `[${host}]` : host;
  return {
    url: `http${tls ? "s" : ""}://${shown}:${(app.server.address() as AddressInfo).port}`,
    close: () => app.close(),
  };
}

function speakJson(app: FastifyInstance): void {
  // Whatever its label: a PLC, or curl -d, seldom sends the right one.
  app.removeAllContentTypeParsers();
  const parse = app.getDefaultJsonParser("error", "error");
  app.addContentTypeParser("*", { parseAs: "string" }, (request, text, done) => {
    if (text === "") return done(null, undefined);
    parse(request, String(text), (error, body) =>
      done(error && new BadFields([{ field: "", cause: "is not valid JSON" }]), body),
    );
  });
  app.setValidatorCompiler<z.ZodType>(({ schema }) => (given) => {
    const { data, error } = schema.safeParse(given ?? {});
    return error ? { error: new BadFields(schemaFaults(error)) } : { value: data };
  });
  app.setSerializerCompiler(() => (value) => JSON.stringify(value));
}

async function describeApi(app: FastifyInstance, perMinute: number): Promise<void> {
  const description =
    `Set-points out, measurements in. A body may have ${MOST_BODY_BYTES / 1000} kB. One address may send ` +
    `${perMinute} requests a minute with each token, and start ${Math.min(RATES.runs, perMinute)} runs.`;
  await app.register(swagger, {
    openapi: {
      openapi: "3.1.0",
      info: { title: "Leeway", version: "1", description },
      components: { securitySchemes: { token: { type: "http", scheme: "bearer" } } },
      security: [{ token: [] }],
    },
    transform: jsonSchemaTransform,
    transformObject: jsonSchemaTransformObject,
  });
}
