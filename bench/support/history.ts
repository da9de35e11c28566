import type { Client } from "@temporalio/client";
import { readManifest } from "../../activities/runs/index.ts";
import { Artifacts, type Store } from "../../infra/store/index.ts";

/** A run's exported histories, one for each execution, with every payload in them as text. */
export async function storedHistories(store: Store, runId: string) {
  const manifest = await readManifest(store, runId);
  if (!manifest) throw new Error(`${store.location} has no run ${runId}.`);
  const histories: object[][] = [];
  const payloads: string[] = [];
  const decode = (key: string, value: unknown) => {
    if (key === "data" && typeof value === "string") payloads.push(Buffer.from(value, "base64").toString());
    return value;
  };
  for (const ref of manifest.histories) {
    histories.push(JSON.parse(new TextDecoder().decode(await new Artifacts(store).getBytes(ref)), decode).events);
  }
  return { manifest, histories, payloads };
}

/** Every payload of every workflow on a server, the letters to owners among them, a history at a time. */
export async function* payloadsOn(
  client: Client,
): AsyncGenerator<{ type: string; events: number; payloads: Buffer[] }> {
  for await (const { workflowId, runId, type } of client.workflow.list()) {
    const { events } = await client.workflow.getHandle(workflowId, runId).fetchHistory();
    yield { type, events: events?.length ?? 0, payloads: bytesIn(events) };
  }
}

function bytesIn(value: unknown): Buffer[] {
  if (value instanceof Uint8Array) return [Buffer.from(value.buffer, value.byteOffset, value.length)];
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(bytesIn) : [];
}
