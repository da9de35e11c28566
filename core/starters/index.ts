import { Random } from "../random.ts";
import { addDays } from "../series/horizon.ts";
import { hoursOf } from "../synthetic/calendar.ts";
import { csv } from "../synthetic/csv.ts";
import { depot } from "./depot.ts";
import { factory } from "./factory.ts";
import { heatPlant } from "./heat-plant.ts";
import { island } from "./island.ts";

export const TEMPLATES = { factory, "heat-plant": heatPlant, depot, island };

export type TemplateName = keyof typeof TEMPLATES;

const HISTORY_DAYS = 120;
const DAYS_AHEAD = 60;
const SEED = 1;

/** The files of a template by relative path, with synthetic data from months before `today` to weeks after. */
export function templateFiles(name: TemplateName, today: string, timezone: string): Map<string, string> {
  const { about, text, data } = TEMPLATES[name];
  const lastDay = addDays(today, DAYS_AHEAD);
  const hours = hoursOf({ firstDay: addDays(today, -HISTORY_DAYS), lastDay, timezone });
  const files = Object.entries(data(new Random(SEED), hours));
  const head = `# yaml-language-server: $schema=case.schema.json
#
# ${about}.
# The files in data/ are synthetic and end on ${lastDay}: replace them with your own.
#
# Power is in kW and prices are per kWh. A series is a number, 24 values by clock hour, or a column of a file,
# which is converted from the unit in its header. Paths are relative to this file.

name: ${name}
timezone: ${timezone} # a day runs from midnight to midnight here
currency: EUR
`;
  return new Map([
    ["case.yaml", `${head}\n${text}`],
    ...files.map(([file, columns]) => [`data/${file}`, csv(hours, columns)] as const),
  ]);
}
