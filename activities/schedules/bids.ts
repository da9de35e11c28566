/** A day's bids as files, and those that a schedule has published. */

import { access } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { DayBids } from "../../core/auction/day-bids.ts";
import { bidsCsv, blocksCsv, nordPoolOrders } from "../../core/auction/files.ts";
import type { GivenBids } from "../../core/auction/given.ts";
import type { Sheet } from "../../core/series/reading/sheet.ts";
import { readBytes, readFromDisk } from "../../infra/files/bytes.ts";
import { readDelimited } from "../../infra/files/delimited.ts";
import { decodeText } from "../../infra/files/text.ts";
import { type ArtifactRef, type Artifacts, keyPart, recordAt, writeAtomically } from "../../infra/store/index.ts";
import { renderBidsReport } from "../../report/index.ts";
import { allowedSchedule } from "../runtime/allowed.ts";

/** Whoever sends the bids on watches for bids.csv, so the blocks are there before it. */
export const BID_FILES = {
  "bids.json": (bids: DayBids) => `${JSON.stringify(bids)}\n`,
  "blocks.csv": (bids: DayBids) => blocksCsv([bids]),
  "bids.csv": (bids: DayBids) => bidsCsv([bids]),
  "nordpool.json": (bids: DayBids) => `${JSON.stringify(nordPoolOrders(bids), null, 2)}\n`,
  "report.html": renderBidsReport,
};

export async function addBids(artifacts: Artifacts, scheduleId: string, outDir: string, ref: ArtifactRef) {
  const bids = await artifacts.getJson<DayBids>(ref);
  await bidsRecord(artifacts, scheduleId, bids.day).write(ref);
  for (const [name, textOf] of Object.entries(BID_FILES))
    await writeAtomically(join(outDir, bids.day, "bids", name), textOf(bids));
}

export async function bidsOf(artifacts: Artifacts, scheduleId: string, day: string): Promise<DayBids | undefined> {
  const ref = await bidsRecord(artifacts, scheduleId, day).read();
  return ref && (await artifacts.isIntact(ref)) ? artifacts.getJson<DayBids>(ref) : undefined;
}

/** What a schedule's operator has said was accepted, or else the schedule's own bids. */
export async function scheduledBids(artifacts: Artifacts, scheduleId: string, day: string) {
  const outDir = (await allowedSchedule(artifacts.store, scheduleId).read())?.outDir;
  const accepted = outDir && join(outDir, day, "bids", "accepted.csv");
  if (accepted && (await exists(accepted))) return readGivenBids(accepted);
  const bids = await bidsOf(artifacts, scheduleId, day);
  const sheet = (name: "bids.csv" | "blocks.csv", own: DayBids) => readDelimited(name, BID_FILES[name](own));
  return bids && { curves: sheet("bids.csv", bids), blocks: sheet("blocks.csv", bids) };
}

/** A bids.csv with prices comes with the blocks.csv beside it. */
export async function readGivenBids(path: string): Promise<GivenBids> {
  const curves = await readSheet(path);
  const beside = join(dirname(path), "blocks.csv");
  const areBids = basename(path) === "bids.csv" && curves.rows[0]?.includes("price");
  return { curves, blocks: areBids && (await exists(beside)) ? await readSheet(beside) : undefined };
}

async function readSheet(path: string): Promise<Sheet> {
  return readDelimited(path, (await decodeText(path, await readBytes(path, path, readFromDisk))).text);
}

function exists(path: string): Promise<boolean> {
  return access(path).then(
    () => true,
    () => false,
  );
}

function bidsRecord({ store }: Artifacts, scheduleId: string, day: string) {
  return recordAt<ArtifactRef>(store, `schedules/${keyPart(scheduleId)}/bids/${keyPart(day)}`, { isDoubled: true });
}
