import type { Run } from "../../core/live/events.ts";
import { until } from "./process.ts";

/** A caller of `leeway serve --http`, as a plant's controller would be. */
export class Api {
  readonly url: string;
  readonly #token?: string;

  constructor(url: string, token?: string) {
    this.url = url;
    this.#token = token;
  }

  /** A POST where there is a body. Text is sent as it is. */
  send(path: string, body?: unknown): Promise<Response> {
    return fetch(this.url + path, {
      method: body === undefined ? "GET" : "POST",
      headers: { "content-type": "application/json", ...(this.#token && { authorization: `Bearer ${this.#token}` }) },
      body: typeof body === "string" ? body : JSON.stringify(body),
    });
  }

  /** The answer's document. Any status but a success is an error. */
  async ask<Answer>(path: string, body?: unknown): Promise<Answer> {
    const response = await this.send(path, body);
    const text = await response.text();
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${text}`);
    return text ? JSON.parse(text) : (undefined as Answer);
  }

  /** Starts a plan or a replan, and waits for its end. */
  async run(path: string, body: object): Promise<Run> {
    return this.ended((await this.ask<Run>(path, body)).runId);
  }

  ended(runId: string): Promise<Run> {
    return until(`${runId} has ended`, async () => {
      await new Promise((resolve) => setTimeout(resolve, 100));
      const run = await this.ask<Run>(`/v1/runs/${runId}`);
      return run.status !== "running" && run;
    }) as Promise<Run>;
  }
}
