/** Every error as an RFC 9457 problem document. */
import { STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import type { FastifyReply } from "fastify";
import { z } from "zod";
import { BadFields, NotFound } from "../../app/live/errors.ts";
import { failureOf } from "../../core/failures.ts";
import type { Log } from "../../infra/log.ts";

export const PROBLEM_TYPE = "application/problem+json";
export const MOST_BODY_BYTES = 512_000;
const MALFORMED: Record<string, [number, string]> = {
  HPE_HEADER_OVERFLOW: [431, "The address and the headers are too long."],
  ERR_HTTP_REQUEST_TIMEOUT: [408, "The request did not arrive in time."],
};

export const fieldFault = z.object({ field: z.string(), cause: z.string() });

export const problemSchema = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string(),
    errors: z.array(fieldFault).optional(),
  })
  .meta({ id: "Problem" });

export function sendProblem(reply: FastifyReply, status: number, detail: string, more?: object): FastifyReply {
  return reply
    .code(status)
    .type(PROBLEM_TYPE)
    .send(problemOf(status, detail, more));
}

/** What Node could not read as a request has no reply, only a socket. */
export function refuseMalformed({ code = "" }: { code?: string }, socket: Socket): void {
  const [status, detail] = MALFORMED[code] ?? [400, "This is not a valid HTTP request."];
  const body = problemOf(status, detail);
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\ncontent-type: ${PROBLEM_TYPE}\r\ncontent-length: ${body.length}`;
  if (socket.writable) socket.write(`${head}\r\nconnection: close\r\n\r\n${body}`);
  socket.destroy();
}

function problemOf(status: number, detail: string, more?: object): Buffer {
  return Buffer.from(JSON.stringify({ type: "about:blank", title: STATUS_CODES[status], status, detail, ...more }));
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
