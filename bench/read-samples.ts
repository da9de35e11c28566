import { tableFromArrays, tableToIPC } from "apache-arrow";
import { zipSync } from "fflate";
import { parquetWriteBuffer } from "hyparquet-writer";
import { range } from "../core/numbers.ts";
import { DAY_MS, formatInstant, formatWall, MINUTE_MS, Zone } from "../core/series/zone.ts";

const NAMES = ["Time (UTC)", "Power (kW)", "Wind (m/s)", "Air (°C)"];
const UNIX_EPOCH_SERIAL = 25_569;

/** A synthetic turbine log of so many rows, in each format. */
export const WRITERS: Record<string, (rows: number) => string | Uint8Array> = {
  "CSV, UTC": (rows) =>
    [NAMES, ...records(rows).map(([time, ...values]) => [formatInstant(time), ...values])].join("\n"),
  "CSV, German local time": germanCsv,
  xlsx: workbook,
  Parquet: (rows) => {
    const columnData = Object.entries(columns(rows)).map(([name, data]) => ({ name, data }));
    return new Uint8Array(parquetWriteBuffer({ columnData }));
  },
  Arrow: (rows) => tableToIPC(tableFromArrays(columns(rows)), "file"),
  JSON: (rows) =>
    JSON.stringify(records(rows).map(([time, kw, wind]) => ({ time: formatInstant(time), Power: kw, wind }))),
  "Green Button": greenButton,
  NEM12: (rows) =>
    [
      "200,N1,E1,1,Power,N1,M1,kWh,10,",
      ...days(rows).map(([day, kw]) => `300,${day.replaceAll("-", "")},${kw},A,,,`),
    ].join("\n"),
  "CSV, a row for each day": (rows) =>
    [["Date", ...range(144).map((period) => `P${period + 1}`)], ...days(rows)].join("\n"),
  "CSV, a counter": (rows) => {
    let total = 5000;
    const reading = ([time, kw]: number[]) => {
      total += kw / 6;
      return `${formatInstant(time)},${total.toFixed(2)}`;
    };
    return ["Time,Power (kWh) total", ...records(rows).map(reading)].join("\n");
  },
};

function days(rows: number): [day: string, values: string][] {
  const all = records(rows);
  return range(Math.floor(rows / 144)).map((day) => {
    const own = all.slice(144 * day, 144 * (day + 1));
    return [formatWall(own[0][0]).slice(0, 10), own.map(([, kw]) => kw).join()];
  });
}

function greenButton(rows: number): string {
  const reading = ([time, kw]: number[]) =>
    `<IntervalReading><timePeriod><duration>600</duration><start>${time / 1000}</start></timePeriod><value>${Math.round(kw)}</value></IntervalReading>`;
  return `<feed><entry><ReadingType><uom>72</uom></ReadingType></entry><entry>${records(rows).map(reading).join("\n")}</entry></feed>`;
}

function records(rows: number): number[][] {
  const wave = (row: number, size: number) => Math.round(size * 100 * (1 + Math.sin(row / size))) / 100;
  return range(rows).map((row) => [
    Date.UTC(2014, 0, 1) + row * 10 * MINUTE_MS,
    wave(row, 997),
    wave(row, 11),
    wave(row, 17),
  ]);
}

function columns(rows: number): Record<string, Date[] | number[]> {
  const all = records(rows);
  const column = (index: number) => all.map((record) => record[index]);
  return Object.fromEntries(
    NAMES.map((name, index) => [name, index === 0 ? column(0).map((ms) => new Date(ms)) : column(index)]),
  );
}

function germanCsv(rows: number): string {
  const zone = new Zone("Europe/Berlin");
  const lines = records(rows).map(([time, ...values]) => {
    const stamp = formatWall(zone.wall(time)).replace(/(\d+)-(\d+)-(\d+) /, "$3.$2.$1;");
    return `${stamp};${values.join(";").replaceAll(".", ",")}`;
  });
  return [["Datum", "Zeit (Europe/Berlin)", ...NAMES.slice(1)].join(";"), ...lines].join("\r\n");
}

function workbook(rows: number): Uint8Array {
  const rowXml = (cells: string[], row: number) =>
    `<row r="${row}">${cells.map((cell, column) => `<c r="${"ABCD"[column]}${row}"${cell}</c>`).join("")}</row>`;
  const header = rowXml(
    NAMES.map((name) => ` t="inlineStr"><is><t>${name}</t></is>`),
    1,
  );
  const body = records(rows).map(([time, ...values], row) =>
    rowXml(
      [time / DAY_MS + UNIX_EPOCH_SERIAL, ...values].map((value) => `><v>${value}</v>`),
      row + 2,
    ),
  );
  const relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const parts = {
    "xl/workbook.xml": `<workbook xmlns:r="${relations}"><sheets><sheet name="Log" sheetId="1" r:id="r1"/></sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="r1" Type="${relations}/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
    "xl/worksheets/sheet1.xml": `<worksheet><sheetData>${header}${body.join("")}</sheetData></worksheet>`,
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)])), {
    level: 1,
  });
}
