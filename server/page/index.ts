/** The operator's page: a frame that holds no data, and a view that the frame asks for with the operator's token. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { FastifyInstance } from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import { z } from "zod";
import type { Live } from "../../app/live/index.ts";
import { overviewOf } from "../../app/live/overview.ts";
import { builtFile } from "../../infra/paths.ts";
import { Html, html } from "../../report/page/html.ts";
import { sendProblem } from "../routes/problems.ts";
import { STYLE } from "./style.ts";
import { viewOf } from "./view.ts";

const HTML = "text/html; charset=utf-8";

export function servePage(server: FastifyInstance, live: Live): void {
  const app = server.withTypeProvider<ZodTypeProvider>();
  const script = readFileSync(builtFile("server/page/browser.js"), "utf8");
  const only = (text: string) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  const policy =
    `default-src 'none'; script-src ${only(script)}; style-src ${only(STYLE)}; connect-src 'self'; img-src data:; ` +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

  // A browser sends no token with the address that it opens, so the frame must be had without one.
  app.get("/", { schema: { hide: true }, config: { isPublic: true } }, async ({ role, headers }, reply) => {
    if (!role && /^Bearer/i.test(headers.authorization ?? "")) return sendProblem(reply, 401, "The token is wrong.");
    return reply
      .type(HTML)
      .header("content-security-policy", policy)
      .send(frame(script, Boolean(role)).markup);
  });

  const querystring = z.object({
    schedule: z.string().optional(),
    microgrid: z.string().optional(),
    day: z.iso
      .date()
      .refine((day) => /^2[01]/.test(day))
      .optional()
      .catch(undefined),
    step: z.coerce.number().int().optional().catch(undefined),
  });
  app.get("/view", { schema: { hide: true, querystring } }, async ({ query, role }, reply) => {
    const schedules = await live.schedules();
    const schedule = schedules.find(({ id }) => id === query.schedule) ?? schedules.at(0);
    const overview = schedule && (await overviewOf(live, schedule, query));
    const view = viewOf(
      overview,
      schedules.map(({ id }) => id),
      role === "operator",
      query.step,
    );
    return reply.type(HTML).header("content-security-policy", "default-src 'none'").send(view.markup);
  });
}

/** `isLetIn` where a proxy adds the token. */
function frame(script: string, isLetIn: boolean): Html {
  return html`<!doctype html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>Leeway</title>
<style>${new Html(STYLE)}</style>
</head>
<body${isLetIn && html` data-let-in`}>
<main>
<p id="trouble" role="alert"></p>
<noscript><p>This page needs JavaScript.</p></noscript>
<form id="sign-in" hidden>
<h1>Leeway</h1>
<input autocomplete="username" value="leeway" hidden>
<label for="token">Token</label>
<input id="token" type="password" autocomplete="current-password" required>
<button class="main">Sign in</button>
<p class="muted">It is LEEWAY_TOKEN or LEEWAY_READ_TOKEN, or is in the file that <code>leeway serve</code> names when it starts.</p>
</form>
<div id="view"></div>
<p id="message" role="status"></p>
</main>
<script type="module">${new Html(script)}</script>
</body>
</html>
`;
}
