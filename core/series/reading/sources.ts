/** Exports that keep a fixed clock or unit and never say so. Each is known by its column names. */

import type { Table } from "./table.ts";

export interface Source {
  name: string;
  /** Each must match some column's name. */
  columns: RegExp[];
  zone: string;
  stamps?: "end";
  units?: [column: RegExp, unit: string][];
}

const SOURCES: Source[] = [
  {
    name: "Australia's market operator (AEMO)",
    columns: [/^(?:settlementdate|interval_datetime)$/i, /^(?:region(?:id)?|duid|rrp|totaldemand)$/i],
    zone: "UTC+10",
    stamps: "end",
    units: [
      [/^rrp$/i, "AUD/MWh"],
      [/^(?:totaldemand|scadavalue)$/i, "MW"],
    ],
  },
  { name: "PVGIS", columns: [/^time$/, /^(?:G[bdr]?\([ih]\)|H_sun)$/], zone: "UTC", units: [[/^P$/, "W"]] },
  { name: "Germany's weather service (DWD)", columns: [/^STATIONS_ID$/i, /^MESS_DATUM$/i], zone: "UTC" },
  { name: "ERA5", columns: [/^valid_time$/, /^(?:t2m|[uv]100?|ssrd)$/], zone: "UTC" },
  { name: "the Dutch weather service (KNMI)", columns: [/^(?:# ?)?STN$/, /^YYYYMMDD$/, /^HH?$/], zone: "UTC" },
  {
    name: "Ontario's market operator (IESO)",
    columns: [/^Hour$/i, /^(?:HOEP|Ontario Demand)$/i],
    zone: "UTC-5",
    units: [
      [/^HOEP$/i, "CAD/MWh"],
      [/Demand$/i, "MW"],
    ],
  },
];

export function sourceOf({ names, preamble, remarks }: Table): Source | undefined {
  const mentions = (name: string) => [...preamble, ...remarks.slice(0, 50)].some((row) => row.join().includes(name));
  return SOURCES.find(
    ({ name, columns }) =>
      columns.every((column) => names.some((heading) => column.test(heading))) ||
      (names.some((heading) => columns[0].test(heading)) && mentions(name)),
  );
}
