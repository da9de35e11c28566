import { readFile } from "node:fs/promises";
import { createSecureContext } from "node:tls";
import { InputError } from "../core/errors.ts";
import { LOOPBACK } from "../infra/ports.ts";
import { messageOf } from "../infra/system-error.ts";

export interface HttpOptions {
  /** HOST:PORT, or a port on loopback. */
  http: string;
  tlsCert?: string;
  tlsKey?: string;
  behindProxy?: boolean;
}

export interface Listening {
  host: string;
  port: number;
  tls?: { cert: Buffer; key: Buffer };
  behindProxy: boolean;
}

/** Where to listen. Tokens never cross a network in the clear unless the operator says that a proxy prevents it. */
export async function listeningOf({ http, tlsCert, tlsKey, behindProxy = false }: HttpOptions): Promise<Listening> {
  const [, ipv6, name, port] = /^(?:\[([\da-f:.]+)\]:|([\w.-]+):)?(\d{1,5})$/i.exec(http) ?? [];
  if (!(Number(port) <= 65_535)) throw new InputError(`--http ${http}  Give HOST:PORT, such as 127.0.0.1:8080.`);
  if (!tlsCert !== !tlsKey) throw new InputError("--tls-cert and --tls-key go together. Give both.");
  const host = ipv6 ?? name ?? LOOPBACK;
  const isLoopback = /^(localhost|::1|127(\.\d{1,3}){3})$/.test(host);
  if (!isLoopback && !tlsCert && !behindProxy) {
    throw new InputError(
      `--http ${http}  This is not a loopback address, so it needs TLS. ` +
        "Give --tls-cert and --tls-key, or --behind-proxy if a proxy provides TLS.",
    );
  }
  return { host, port: Number(port), behindProxy, tls: tlsCert && tlsKey ? await loadTls(tlsCert, tlsKey) : undefined };
}

async function loadTls(certFile: string, keyFile: string) {
  try {
    const tls = { cert: await readFile(certFile), key: await readFile(keyFile) };
    createSecureContext(tls);
    return tls;
  } catch (error) {
    throw new InputError(`${certFile} and ${keyFile} are not a certificate and its key in PEM: ${messageOf(error)}`);
  }
}
