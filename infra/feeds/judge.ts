import { InputError } from "../../core/errors.ts";
import type { TableUse } from "../../core/series/feeds/wanted.ts";
import { dayHorizon, layOnHorizon } from "../../core/series/index.ts";
import { DataFiles } from "../files/index.ts";

export interface TableToJudge {
  bytes: Uint8Array;
  uses: TableUse[];
  days: string[];
  timezone: string;
}

/** Why a reply cannot be read as the case wants it, or else the first day that it lacks. */
export interface Verdict {
  unreadable?: string;
  lacks?: string;
}

export async function judgeTable({ bytes, uses, days, timezone }: TableToJudge): Promise<Verdict> {
  const files = new DataFiles("/", async () => bytes);
  const verdict: Verdict = {};
  for (const { source, isPast } of uses) {
    const terms = await files.terms({ ...source, file: "reply" }, source.column, timezone).catch(causeOf);
    if (typeof terms === "string") return { unreadable: terms };
    for (const day of isPast || verdict.lacks ? [] : days) {
      try {
        for (const term of terms) layOnHorizon(term, dayHorizon(day, timezone, 60));
      } catch (error) {
        verdict.lacks ??= causeOf(error) && day;
      }
    }
  }
  return verdict;
}

function causeOf(error: unknown): string {
  if (error instanceof InputError) return error.message.replace(/\.$/, "");
  throw error;
}
