/** Bids, or the volumes that were accepted, as a user's file gives them. */

import { DateTime } from "luxon";
import { fileError, located } from "../series/messages.ts";
import type { Sheet } from "../series/reading/sheet.ts";
import { plantOf } from "../site/plant.ts";
import { type Problem, sitesOf } from "../site/problem.ts";
import type { Block, Point, SiteBids } from "./bids.ts";

/** bids.csv, or a table like it with no prices; and the blocks.csv that was written with it. */
export interface GivenBids {
  curves: Sheet;
  blocks?: Sheet;
}

interface Row extends Point {
  line: number;
  id: string;
  step: number;
  block: string;
}

/** The day's bids of each microgrid with a grid. Rows of other days are passed over. */
export function bidsIn({ curves, blocks }: GivenBids, problem: Problem): { bids: SiteBids[]; warnings: string[] } {
  const { day, times } = problem.market.horizon;
  const connected = sitesOf(problem).flatMap((site) => (plantOf(site).hasGrid ? site.microgrid : []));
  const ids = connected.map(({ id }) => id);
  const rows = rowsOf(curves, problem, ids);
  if (rows.length === 0 && curves.rows.slice(1).some((cells) => cells.some(Boolean)))
    throw fileError(curves.file, null, `It has no row for ${day}. Give that day's bids, or the right --day.`);
  const ofBlocks = blocks ? rowsOf(blocks, problem, ids) : [];
  const warnings: string[] = [];
  const bids = connected.map(({ id, grid }) => {
    const own = (times ?? []).map((_, step) => rows.filter((row) => row.id === id && row.step === step));
    const lacking = own.filter((points) => points.length === 0).length;
    if (lacking > 0)
      warnings.push(`${curves.file} has no row for ${id} in ${lacking} steps, so nothing is firm in those.`);
    const { maxBuyKw, maxSellKw } = grid;
    const beyond = own.flat().find(({ step, kw }) => kw > maxBuyKw[step] + 1e-6 || -kw > maxSellKw[step] + 1e-6);
    if (beyond) {
      const text = `${beyond.kw} kW is more than ${id}'s connection can carry. The rest is traded back at real-time prices.`;
      warnings.push(located(curves.file, beyond.line, text));
    }
    return {
      id,
      curves: own.map((points) => curveOf(curves.file, points)),
      blocks: blocksOf(
        blocks?.file ?? "",
        ofBlocks.filter((row) => row.id === id),
      ),
    };
  });
  return { bids, warnings };
}

function curveOf(file: string, rows: readonly Row[]): Point[] {
  const rising = rows.toSorted((one, other) => one.price - other.price);
  for (const [at, { line, price, kw }] of rising.slice(1).entries()) {
    const other = `line ${rising[at].line}, which is for the same step`;
    if (price === rising[at].price)
      throw fileError(file, line, `This repeats ${other}. A step has one volume at a price.`);
    if (kw > rising[at].kw)
      throw fileError(file, line, `This buys more at a higher price than ${other}. A positive kw buys.`);
  }
  return rising.length > 0 ? rising.map(({ price, kw }) => ({ price, kw })) : [{ price: 0, kw: 0 }];
}

function blocksOf(file: string, rows: readonly Row[]): Block[] {
  const sorted = rows.toSorted((one, other) => one.step - other.step);
  return [...new Set(sorted.map(({ block }) => block))].map((block) => {
    const own = sorted.filter((row) => row.block === block);
    const [{ block: name, price, step: from }] = own;
    const stray = own.find((row, at) => row.step !== from + at || row.price !== price);
    if (stray)
      throw fileError(file, stray.line, `The block ${name} needs one price, and one row for each step of a run.`);
    return { name, price, from, kw: own.map(({ kw }) => kw) };
  });
}

function rowsOf({ file, separator, rows, lines }: Sheet, { market }: Problem, ids: readonly string[]): Row[] {
  const { times, timezone, stepMinutes } = market.horizon;
  const header = (rows[0] ?? []).map((cell) => String(cell).toLowerCase());
  const known = ["time", "microgrid", "block", "price", "kw"];
  const missing = ["time", "kw", ...(ids.length > 1 ? ["microgrid"] : [])].find((name) => !header.includes(name));
  const strange = header.find((name) => name && !known.includes(name));
  if (missing || strange) {
    const fault = missing ? `There is no column "${missing}".` : `The column "${strange}" is not known.`;
    throw fileError(file, 1, `${fault} Give time, microgrid and kw; and price, unless the volumes were accepted.`);
  }
  const firstMs = Date.parse(times?.[0] ?? "");
  return rows.flatMap((cells, at): Row[] => {
    if (at === 0 || !cells.some(Boolean)) return [];
    const line = lines[at];
    const cell = (name: string, absent = ""): string => String(cells[header.indexOf(name)] ?? absent);
    const number = (name: string): number => {
      const text = header.includes(name) ? cell(name) : "0";
      const value = Number(separator === ";" ? text.replace(",", ".") : text);
      if (text && Number.isFinite(value)) return value;
      throw fileError(file, line, `"${text}" under ${name} is not a number.`);
    };
    if (cells.slice(header.length).some(Boolean))
      throw fileError(file, line, "This row has more cells than the header.");
    const time = DateTime.fromISO(cell("time").replace(" ", "T"), { zone: timezone, setZone: true });
    if (!time.isValid || !/^\d{4}-/.test(cell("time")))
      throw fileError(file, line, `"${cell("time")}" is not a time. Write it as 2026-03-02T11:00Z.`);
    const step = (time.toMillis() - firstMs) / 60_000 / stepMinutes;
    if (step < 0 || step >= (times?.length ?? 0)) return [];
    if (time.getPossibleOffsets().length > 1)
      throw fileError(file, line, `${cell("time")} comes twice in ${timezone}, as the clocks go back. Add its offset.`);
    if (!Number.isInteger(step))
      throw fileError(file, line, `${cell("time")} is not the start of one of the case's ${stepMinutes}-minute steps.`);
    // An id that a spreadsheet would run is written after an apostrophe.
    const id = ids.find((own) => [own, `'${own}`].includes(cell("microgrid", ids[0])));
    if (id === undefined)
      throw fileError(
        file,
        line,
        `"${cell("microgrid")}" is not a microgrid with a grid. Those are ${ids.join(", ")}.`,
      );
    return [{ line, id, step, block: cell("block"), price: number("price"), kw: number("kw") }];
  });
}
