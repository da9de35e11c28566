/** A step's mean hides the peak within it. Where a load's file shows that peak and the meter bills it, every cost would be too low. */

import { type Path, refuse } from "../../core/case/faults.ts";
import { isFromFile } from "../../core/case/lay.ts";
import type { MicrogridSpec } from "../../core/case/schema.ts";
import { type Located, localMicrogrids, seriesIn } from "../../core/case/walk.ts";
import { ELECTRIC } from "../../core/site/devices/device.ts";
import { isLearnt } from "../../core/site/devices/uncertain.ts";
import { columnAt } from "./columns.ts";
import type { CaseFile } from "./open.ts";

/** A site without a grid may lie behind any meter. With `isPast`, what came of a load is looked at too. */
export async function refuseHiddenPeaks(file: CaseFile, isPast = false): Promise<void> {
  const { stepMinutes } = file.spec;
  const sites = localMicrogrids(file.spec);
  const chargesOf = ({ value }: Located<MicrogridSpec>) => [value.grid?.peakCharge ?? []].flat();
  for (const site of sites) {
    const charges = site.value.grid ? chargesOf(site) : sites.flatMap(chargesOf);
    const billed = Math.min(...charges.map(({ averageMinutes = stepMinutes }) => averageMinutes));
    for (const { path, source } of billed < stepMinutes ? loadFiles(site, isPast) : []) {
      const rows = (await columnAt(file, path, source, { ...source, quantity: "power" })).stepMinutes;
      const needed = [15, 30].find((minutes) => minutes >= Math.max(rows, billed)) ?? stepMinutes;
      const cause = `has rows of ${rows} minutes, and the peak is billed by ${billed}. Steps of ${stepMinutes} minutes would hide it. Set \`stepMinutes: ${needed}\`.`;
      if (needed < stepMinutes) refuse(file, [{ path, cause }]);
    }
  }
}

function loadFiles({ path: site, value }: Located<MicrogridSpec>, isPast: boolean) {
  const [path, load]: [Path, typeof value.load.electric] = [[...site, "load", ELECTRIC], value.load.electric];
  if (isLearnt(load)) return [{ path: [...path, "history"], source: { ...load.history, capacityKw: load.capacityKw } }];
  const came = isPast && "actual" in load && load.actual ? seriesIn(load.actual.series, [...path, "actual"]) : [];
  return [...seriesIn(load, path), ...came].flatMap(({ path, value: { source } }) =>
    isFromFile(source) ? { path, source } : [],
  );
}
