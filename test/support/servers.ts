import { afterAll } from "vitest";
import { startLocalServer } from "../../bench/support/feed-server.ts";

const endings = [];

afterAll(async () => {
  for (const end of endings.splice(0).reverse()) await end();
});

/** An HTTP server on loopback until the test file ends. */
export async function localServer(answer) {
  const server = await startLocalServer(answer);
  endings.push(server.close);
  return server;
}
