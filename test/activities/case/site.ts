import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { openCase } from "../../../activities/case/index.ts";
import { range } from "../../../core/numbers.ts";
import { tempFolder } from "../../support/folders.ts";

export const START_MS = Date.UTC(2025, 2, 1);

/** Hourly rows from 1 March 2025 UTC; each column is a function of the hour's number. */
export function hourlyCsv(days, columns) {
  const row = (hour) => [
    new Date(START_MS + hour * 3_600_000).toISOString().replace(".000", ""),
    ...Object.values(columns).map((value) => value(hour)),
  ];
  return [["time", ...Object.keys(columns)], ...range(days * 24).map(row)].join("\n");
}

/** Writes the files and the case into a new folder, and returns the case's path. */
export function writeSite(caseData, files = {}) {
  const folder = tempFolder();
  for (const [name, content] of Object.entries({ "case.json": JSON.stringify(caseData, null, 2), ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return join(folder, "case.json");
}

export function openSite(caseData, files) {
  return openCase(writeSite(caseData, files));
}
