/** Who may ask what, and how often. It is all settled before a body is read. */
import rateLimit, { normalizeIP } from "@fastify/rate-limit";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { sendProblem } from "./routes/problems.ts";
import type { Role, Tokens } from "./tokens.ts";

/** A minute, for one address. */
export const RATES = { strangers: 300, runs: 60 };

declare module "fastify" {
  interface FastifyRequest {
    role?: Role;
  }
  interface FastifyContextConfig {
    /** It tells nothing of any plant, and needs no token. */
    isPublic?: boolean;
    /** It starts a run, and so has a lower rate. */
    startsRun?: boolean;
  }
}

export async function guard(app: FastifyInstance, tokens: Tokens, perMinute: number): Promise<void> {
  await app.register(rateLimit, { global: false });
  // Each role is counted apart, so that neither a guesser nor an eager reader shuts out the plant's controller.
  const count = app.createRateLimit({
    timeWindow: 60_000,
    keyGenerator: (request) => `${addressOf(request)} ${request.role} ${laneOf(request)}`,
    max: (request) => Math.min(perMinute, { ...RATES, others: perMinute }[laneOf(request)]),
  });
  app.decorateRequest("role");
  app.addHook("onRequest", async (request, reply) => {
    const { authorization } = request.headers;
    request.role = tokens.roleOf(authorization);
    const counted = await count(request);
    if (!counted.isAllowed && counted.isExceeded) {
      reply.header("retry-after", counted.ttlInSeconds);
      return sendProblem(reply, 429, `At most ${counted.max} such requests a minute are taken from one address.`);
    }
    if (request.routeOptions.config.isPublic) return;
    if (!request.role) {
      reply.header("www-authenticate", 'Bearer realm="leeway"');
      return sendProblem(reply, 401, authorization ? "The token is wrong." : "Send Authorization: Bearer TOKEN.");
    }
    if (request.role === "reader" && !["GET", "HEAD"].includes(request.method)) {
      return sendProblem(reply, 403, "This token may only read.");
    }
  });
}

/** Some proxies add the caller's port, and one IPv6 subscriber has a whole network of addresses. */
function addressOf({ ip = "" }: FastifyRequest): string {
  return normalizeIP(ip.replace(/^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/, "$1$2"));
}

function laneOf({ role, routeOptions: { config } }: FastifyRequest): keyof typeof RATES | "others" {
  if (!role) return config.isPublic ? "others" : "strangers";
  return config.startsRun ? "runs" : "others";
}
