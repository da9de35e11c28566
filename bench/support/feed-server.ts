/** A server on loopback that plays the price and weather services with synthetic data, for tests and the demo. */
import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { range } from "../../core/numbers.ts";
import { DAY_MS, formatInstant, HOUR_MS } from "../../core/series/zone.ts";
import { LOOPBACK } from "../../infra/ports.ts";

export interface Answer {
  status?: number;
  headers?: Record<string, string>;
  body?: string | Buffer;
}

export interface Asked {
  url: URL;
  headers: IncomingHttpHeaders;
  body: string;
}

export interface LocalServer {
  url: string;
  asked: Asked[];
  /** Replace it to change how the server behaves. */
  answer: (asked: Asked) => Answer | Promise<Answer>;
  close(): Promise<void>;
}

export async function startLocalServer(answer: LocalServer["answer"]): Promise<LocalServer> {
  const server = createServer(async (request, response) => {
    const text = Buffer.concat(await request.toArray()).toString();
    const asked = { url: new URL(request.url ?? "", local.url), headers: request.headers, body: text };
    local.asked.push(asked);
    const { status = 200, headers, body } = await local.answer(asked);
    response.writeHead(status, headers).end(body);
  });
  await new Promise<void>((resolve) => server.listen(0, LOOPBACK, resolve));
  const local: LocalServer = {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    asked: [],
    answer,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
  return local;
}

/** EUR/MWh: cheap at night and at noon, dear in the morning and dearer in the evening, and no two days alike. */
export function syntheticPrice(ms: number): number {
  const hour = new Date(ms).getUTCHours();
  const bump = (at: number, width: number) => Math.exp(-(((hour - at) / width) ** 2));
  return Math.round(55 + 110 * bump(7, 2) + 190 * bump(18, 2.2) + 4 * (Math.floor(ms / DAY_MS) % 7));
}

/** Energy-Charts' reply, with the hours that are out by `publishedUntilMs`. */
export function energyChartsAnswer({ url }: Asked, publishedUntilMs = Number.POSITIVE_INFINITY): Answer {
  const [startMs, endMs] = ["start", "end"].map((name) => Date.parse(url.searchParams.get(name) ?? ""));
  const hours = hoursFrom(startMs, Math.min(endMs, publishedUntilMs));
  if (hours.length === 0) return { status: 404, body: "no content available" };
  const prices = { unix_seconds: hours.map((ms) => ms / 1000), price: hours.map(syntheticPrice) };
  return { body: JSON.stringify({ license_info: "synthetic prices", ...prices, unit: "EUR / MWh" }) };
}

/** Open-Meteo's reply. `valueAt` gets a variable's name as it was asked for. */
export function openMeteoAnswer({ url }: Asked, valueAt: (variable: string, ms: number) => number | null): Answer {
  const [startMs, lastMs] = ["start_date", "end_date"].map((name) => Date.parse(url.searchParams.get(name) ?? ""));
  const hours = hoursFrom(startMs, lastMs + DAY_MS);
  const names = url.searchParams.get("hourly")?.split(",") ?? [];
  const units = Object.entries({ wind_speed: "km/h", wind_direction: "°", temperature: "°C", cloud: "%", "": "W/m²" });
  const each = <T>(make: (name: string) => T) => Object.fromEntries(names.map((name) => [name, make(name)]));
  const hourly = { time: hours.map((ms) => ms / 1000), ...each((name) => hours.map((ms) => valueAt(name, ms))) };
  const unitOf = (name: string) => units.find(([start]) => name.startsWith(start))?.[1];
  return { body: JSON.stringify({ utc_offset_seconds: 0, hourly_units: each(unitOf), hourly }) };
}

/** A CSV of synthetic prices for some hours. */
export function priceTable(startMs: number, endMs: number): string {
  const rows = hoursFrom(startMs, endMs).map((ms) => `${formatInstant(ms)},${syntheticPrice(ms)}\n`);
  return `time,price (EUR/MWh)\n${rows.join("")}`;
}

function hoursFrom(startMs: number, endMs: number): number[] {
  return range(Math.max(0, Math.ceil((endMs - startMs) / HOUR_MS))).map((hour) => startMs + hour * HOUR_MS);
}
