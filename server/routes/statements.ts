import type { FastifyInstance } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import { z } from "zod";
import { NotFound } from "../../app/live/errors.ts";
import type { Live } from "../../app/live/index.ts";
import { MONTH, noStatement, STATEMENT_FILES } from "../../app/statement.ts";
import { ofSchedule, problems, REPORT_POLICY, text } from "./schemas.ts";

const FILES = [
  { path: "", name: "statement.json", operationId: "getStatement", type: "application/json" },
  { path: "/statement.csv", name: "statement.csv", operationId: "getStatementCsv", type: "text/csv" },
  { path: "/report.html", name: "report.html", operationId: "getStatementReport", type: "text/html" },
] as const;

export function serveStatements(server: FastifyInstance, live: Live): void {
  for (const { path, name, operationId, type } of FILES) {
    server.withTypeProvider<ZodTypeProvider>().route({
      method: "GET",
      url: `/v1/schedules/:id/statements/:month${path}`,
      schema: {
        operationId,
        summary: `A month's ${name}: the metered bill, the saving and each member's payment`,
        params: ofSchedule.extend({ month: z.string().regex(MONTH, "must be a month, written as YYYY-MM") }),
        response: { 200: path ? text(type, name) : z.looseObject({ total: z.number() }), ...problems(400, 404) },
      },
      async handler({ params: { id, month } }, reply) {
        const statement = await (await live.schedule(id)).statement(month);
        if (!statement) throw new NotFound(noStatement(id, month));
        reply.type(`${type}; charset=utf-8`).header("content-security-policy", REPORT_POLICY);
        return STATEMENT_FILES[name](statement);
      },
    });
  }
}
