/** Every error as an RFC 9457 problem document. */
import { STATUS_CODES } from "node:http";
import type { FastifyReply } from "fastify";
import { z } from "zod";
import { BadFields, NotFound } from "../../app/live/errors.ts";
import { failureOf } from "../../core/failures.ts";
import type { Log } from "../../infra/log.ts";

export const PROBLEM_TYPE = "application/problem+json";
export const MOST_BODY_BYTES = 512_000;

export const problemSchema = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string(),
    errors: z.array(z.object({ field: z.string(), cause: z.string() })).optional(),
  })
  .meta({ id: "Problem" });

export function sendProblem(reply: FastifyReply, status: number, detail: string, more?: object): FastifyReply {
  const problem = { type: "about:blank", title: STATUS_CODES[status], status, detail, ...more };
  return reply
    .code(status)
    .type(PROBLEM_TYPE)
    .send(Buffer.from(JSON.stringify(problem)));
}

export function sendError(reply: FastifyReply, error: unknown, log: Log): FastifyReply {
  if (error instanceof BadFields) return sendProblem(reply, 400, error.message, { errors: error.faults });
  if (error instanceof NotFound) return sendProblem(reply, 404, error.message);
  const { name, message } = failureOf(error);
  if (name === "InputError") return sendProblem(reply, 400, message);
  const { statusCode = 500 } = error as { statusCode?: number };
  if (statusCode === 413) return sendProblem(reply, 413, `A body may have at most ${MOST_BODY_BYTES / 1000} kB.`);
  if (statusCode < 500) return sendProblem(reply, statusCode, message.slice(0, 300));
  log("error", `${reply.request.method} ${reply.request.routeOptions.url} failed: ${message}`);
  return sendProblem(
    reply.header("retry-after", 5),
    503,
    "This could not be done just now. The server's log says why.",
  );
}
