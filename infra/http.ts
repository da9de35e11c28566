import type { Dispatcher, RequestInit, Response } from "undici";

let dispatcher: Dispatcher | undefined;

/** `fetch` that honours HTTP_PROXY, HTTPS_PROXY and NO_PROXY, which Node's own does not. */
export async function fetchOutside(url: URL, init: RequestInit): Promise<Response> {
  const { EnvHttpProxyAgent, fetch } = await import("undici");
  // Most proxies tunnel only to port 443.
  dispatcher ??= new EnvHttpProxyAgent({ proxyTunnel: false });
  return fetch(url, { ...init, dispatcher });
}
