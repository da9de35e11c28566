import { allowedSchedule } from "../activities/runtime/allowed.ts";
import { type Logbook, logbookOf } from "../activities/schedules/logbook.ts";
import { InputError } from "../core/errors.ts";
import { spanOf } from "../core/live/day-log.ts";
import { addDays, dayAt, dayStartMs } from "../core/series/horizon.ts";
import { statementCsv } from "../core/statement/csv.ts";
import { type Statement, statementOf } from "../core/statement/statement.ts";
import { openStore } from "../infra/store/index.ts";
import { renderStatement } from "../report/statement.ts";

export const MONTH = /^2\d{3}-(0[1-9]|1[0-2])$/;

export const STATEMENT_FILES = {
  "statement.json": (own: Statement) => `${JSON.stringify(own, null, 2)}\n`,
  "statement.csv": statementCsv,
  "report.html": renderStatement,
};

/** A month of a schedule, from its measurements, as `leeway statement` gives it. It needs the store alone. */
export async function statement(scheduleId: string, month: string): Promise<Statement> {
  if (!MONTH.test(month)) throw new InputError(`--month ${month}  Give a month as YYYY-MM, such as 2026-03.`);
  const store = await openStore();
  const logbook = logbookOf(store, scheduleId);
  const found = await statementUntil(logbook, month, Date.now());
  if (found) return found;
  const isKnown = (await allowedSchedule(store, scheduleId).read()) || (await logbook.plans.days()).length > 0;
  throw new InputError(isKnown ? noStatement(scheduleId, month) : `${store.location} has no schedule "${scheduleId}".`);
}

export function noStatement(scheduleId: string, month: string): string {
  return `"${scheduleId}" has had neither a plan nor a measurement in ${month}, so there is no statement.`;
}

/** Over the steps that have ended by an instant. Undefined where the logbook has none. */
export async function statementUntil(logbook: Logbook, month: string, nowMs: number): Promise<Statement | undefined> {
  const first = `${month}-01`;
  const next = `${addDays(first, 31).slice(0, 7)}-01`;
  const like = await logbook.problemNear(addDays(next, -1));
  if (!like) return undefined;
  const { timezone } = like.market.horizon;
  const today = dayAt(nowMs, timezone);
  if (today < first) return undefined;
  const whole = await logbook.days(first, addDays(today < next ? today : next, -1), like);
  const stepMs = spanOf(like, 0).endMs - spanOf(like, 0).startMs;
  const begun = today < next ? [await logbook.day(today, nowMs - stepMs, like)] : [];
  const days = [...whole, ...begun].filter(
    ({ problem, sites }) => problem.market.horizon.day?.startsWith(month) && sites[0].out.length > 0,
  );
  if (days.length === 0) return undefined;
  const endMs =
    begun.length > 0 ? spanOf(begun[0].problem, begun[0].sites[0].out.length).startMs : dayStartMs(next, timezone);
  return statementOf(month, { startMs: dayStartMs(first, timezone), endMs }, days, like);
}
