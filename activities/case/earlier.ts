/** The days on which a yardstick is tuned. */

import { asItCame } from "../../core/backtest/past.ts";
import { needsDay } from "../../core/case/lay.ts";
import { actualsIn } from "../../core/case/walk.ts";
import { unlessRefused } from "../../core/errors.ts";
import { addDays, dayAt, daysFromTo } from "../../core/series/horizon.ts";
import type { Period } from "../../core/simulate/simulator.ts";
import { TUNING_DAYS } from "../../core/yardstick/tune.ts";
import { planningMs } from "./history.ts";
import type { CaseFile } from "./open.ts";
import { readPastDay } from "./past.ts";

/** A day serves if this share of each series was measured. */
const WHOLE_SHARE = 0.75;

/** Those of the last weeks that had ended when `day` was planned, and that the case's files hold. Oldest first. */
export async function earlierDays(file: CaseFile, day: string): Promise<Period[]> {
  if (!needsDay(file.spec) && actualsIn(file.spec).length === 0) return [];
  const last = addDays(dayAt(planningMs(file, day), file.spec.timezone), -1);
  const days: Period[] = [];
  for (const date of daysFromTo(addDays(last, 1 - TUNING_DAYS.most), last)) {
    const read = await unlessRefused(() => readPastDay(file, date, false));
    const isWhole = read?.measurable.every(({ site, series }) => {
      const kw = read.past.measuredKw[site][series];
      return kw.filter((value) => value !== null).length >= WHOLE_SHARE * kw.length;
    });
    if (read && isWhole) days.push(asItCame(read.past));
  }
  return days;
}
