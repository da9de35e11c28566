import { openCase } from "../activities/case/index.ts";
import { readMeters } from "../activities/case/metered.ts";
import type { CaseFile } from "../activities/case/open.ts";
import { isRemote } from "../core/case/schema.ts";
import { localMicrogrids } from "../core/case/walk.ts";
import { runsOf } from "../core/contracts/bill.ts";
import { carriedBy } from "../core/contracts/index.ts";
import { InputError, unlessRefused } from "../core/errors.ts";
import { range } from "../core/numbers.ts";
import { overMidnight } from "../core/plan/carry-over.ts";
import { addDays, dayHorizon, daysFromTo, type Horizon } from "../core/series/horizon.ts";
import { addMonths } from "../core/series/periods.ts";
import { type Invoice, type InvoiceMonth, invoiceLines, sumsOf, withYearsSettled } from "../core/simulate/invoice.ts";
import { ELECTRIC } from "../core/site/devices/device.ts";
import { plantOf } from "../core/site/plant.ts";
import type { Registers, Site } from "../core/site/problem.ts";
import { type SiteState, startFrom } from "../core/site/state.ts";
import { withFetchedFeeds } from "./feeds.ts";
import { checkDays } from "./plan.ts";

/** The bill of a case's measured load less its measured sun and wind, as `leeway bill` gives it. */
export async function bill(caseFile: string, { from, to }: { from: string; to: string }): Promise<Invoice> {
  checkDays(from, to);
  const file = await withFetchedFeeds(await openCase(caseFile), from, to);
  const warnings = new Set([...file.warnings, ...leftOut(file)]);
  const states = await remembered(file, from, warnings);
  const [months, days]: [InvoiceMonth[], string[]] = [[], daysFromTo(from, to)];
  for (const run of runsOf(range(days.length), (day) => days[day].slice(0, 7))) {
    const [first, last] = [days[run[0]], days[run[run.length - 1]]];
    const [month, horizon] = [first.slice(0, 7), horizonOver(file, first, last)];
    const meters = await readMeters(file, horizon, warnings);
    if (meters.length === 0) throw new InputError(`${caseFile}  No microgrid has a grid, so there is no bill.`);
    const lines = meters.flatMap(({ site, filledSteps }) => {
      const { id } = site.microgrid;
      const { plant, readings } = metered(file, site, states.get(id));
      states.set(id, overMidnight(carriedBy(plant, readings), site.microgrid, last, addDays(last, 1)));
      const gaps = `${filledSteps} of ${horizon.steps} steps of ${id} in ${month} had no measurement`;
      if (filledSteps > 0) warnings.add(`${gaps}, and lie on a line between their neighbours.`);
      return invoiceLines(plant, readings);
    });
    if (!first.endsWith("-01") || !addDays(last, 1).endsWith("-01"))
      warnings.add(`${month} is billed from ${first} to ${last} only, with its share of the fixed charges.`);
    months.push({ month, from: first, to: last, ...sumsOf(lines), lines });
  }
  const sums = sumsOf(months.flatMap(({ lines }) => lines));
  return {
    name: file.name,
    currency: file.spec.currency,
    from,
    to,
    ...sums,
    months: withYearsSettled(months),
    warnings: [...warnings],
  };
}

/** An invoice knows no peak but those that were measured, so it begins without `soFarKw`. */
function metered({ spec }: CaseFile, site: Site, state: SiteState = {}) {
  const { grid, load } = site.microgrid;
  const peakCharges = grid.peakCharges?.map((own) => ({
    ...own,
    soFarKw: 0,
    averageMinutes: own.averageMinutes ?? spec.stepMinutes,
  }));
  const plant = plantOf({
    ...site,
    microgrid: startFrom({ ...site.microgrid, grid: { ...grid, peakCharges } }, state),
  });
  return { plant, readings: load[ELECTRIC].map((purchaseKw) => ({ purchaseKw, emissionsKg: 0 })) };
}

/** What each site's ratchets remember of the months before, as far back as the files reach. */
async function remembered(file: CaseFile, from: string, warnings: Set<string>): Promise<Map<string, SiteState>> {
  const states = new Map<string, SiteState>();
  const ratchets = chargesIn(file).flatMap(({ ratchet }) => ratchet ?? []);
  for (const back of range(Math.max(0, ...ratchets.map(({ months }) => months)))) {
    const [month, next] = [-1, 0].map((shift) => addMonths(from.slice(0, 7), shift - back));
    const horizon = horizonOver(file, `${month}-01`, addDays(`${next}-01`, -1));
    const meters = await unlessRefused(() => readMeters(file, horizon, new Set()));
    if (!meters && !ratchets.some(({ earlierKw }) => earlierKw))
      warnings.add(`The ratchet knows no peak from before ${next}. State earlier ones in its earlierKw.`);
    if (!meters) break;
    for (const { site } of meters) {
      const { plant, readings } = metered(file, site);
      const registers: Registers = states.get(site.microgrid.id)?.registers ?? {};
      for (const [name, peaks] of Object.entries(carriedBy(plant, readings).registers ?? {}))
        if (name.startsWith("ratchet ")) registers[name] = { ...registers[name], ...peaks };
      states.set(site.microgrid.id, { registers });
    }
  }
  return states;
}

/** In steps as short as the meter's intervals, which the case's own need not be. */
function horizonOver(file: CaseFile, first: string, last: string): Horizon {
  const { timezone, stepMinutes } = file.spec;
  const minutes = Math.min(stepMinutes, ...chargesIn(file).flatMap(({ averageMinutes }) => averageMinutes ?? []));
  const days = daysFromTo(first, last).map((day) => dayHorizon(day, timezone, minutes === 10 ? 5 : minutes));
  const times = days.flatMap((day) => day.times ?? []);
  return { ...days[0], times, steps: times.length };
}

function chargesIn({ spec }: CaseFile) {
  return localMicrogrids(spec).flatMap(({ value }) => value.grid?.peakCharge ?? []);
}

function leftOut({ spec }: CaseFile): string[] {
  const isFirm = [spec, ...localMicrogrids(spec).map(({ value }) => value)].some(({ prices }) => prices?.realTime);
  return [
    ...spec.microgrids.filter(isRemote).map(({ id }) => `${id} is not billed, since its owner keeps its data.`),
    ...(isFirm ? ["No trade was made ahead, so all energy is billed at the day-ahead prices."] : []),
  ];
}
