import fc from "fast-check";
import { DateTime } from "luxon";
import { describe, expect, test } from "vitest";
import { range } from "../../../../core/numbers.ts";
import { counting, doubtsOf, instants, read, times } from "../../../infra/files/samples.ts";

const MIDNIGHT = instants("2024-03-13T23:00Z", 2);

describe("every spelling of a time gives the same instants", () => {
  test.each([
    ["time", "2024-03-13 23:00:00.000", "2024-03-14 00:00:00.000"],
    ["time", "2024-03-13t23:00z", "2024-03-14t00:00z"],
    ["time", "2024-03-14T00:00:00+01:00", "2024-03-14T01:00:00+0100"],
    ["time", "2024-03-13 18:00-05:00", "2024-03-13 19:00:00 -05"],
    ["time", "2024-03-14T04:30+05:30[Asia/Kolkata]", "2024-03-14 05:30 UTC+05:30"],
    ["time", "2024-03-13 23:00:00 +0000 UTC", "2024-03-14 00:00:00 +0000 UTC"],
    ["time", "Thu Mar 14 2024 00:00:00 GMT+0100", "Thu Mar 14 2024 01:00:00 GMT+0100 (Central European Standard Time)"],
    ["time", "Wed Mar 13 23:00:00 2024", "Thu Mar 14 00:00:00 UTC 2024"],
    ["time", "2024-03-13T23", "2024-03-14T00"],
    ["time", "2024/3/13 23:00", "2024/3/14"],
    ["time", "2024-03-13 23:00", "2024-03-13 24:00"],
    ["time", "13.03.24 23.00", "14.03.24 00.00"],
    ["time", "13. 3. 2024 23:00 Uhr", "14. 3. 2024 0:00 Uhr"],
    ["time", "13 03 2024 23:00", "14 03 2024 00:00"],
    ["time", "13/03/2024 23h00", "14/03/2024 00h00"],
    ["time", "13/03/2024 - 23:00", "14/03/2024 - 00:00"],
    ["time", "3/13/2024 11:00:00 PM", "3/14/2024 12:00:00 AM"],
    ["time", "3/13/24, 11\u202fp.m.", "3/14/24, 12\u202fa.m."],
    ["time", "13-MAR-24 23:00", "14-mar-24 00:00"],
    ["time", "13MAR2024:23:00:00", "14MAR2024:00:00:00"],
    ["time", "March 13th, 2024 at 11:00 pm", "March 14th, 2024 at 12:00 am"],
    ["time", "Wed, 13 Mar 2024 23:00:00 GMT", "Thu, 14 Mar 2024 00:00:00 GMT"],
    ["time", "Mi., 13. März 2024 23:00", "Do., 14. März 2024 00:00"],
    ["time", "2024年3月13日 23:00", "2024年3月14日 0:00"],
    ["time", "20240313 23:00", "20240314 0:00"],
    ["time", "20240313:2300", "20240314:0000"],
    ["time", "20240313T230000Z", "20240314T000000Z"],
    ["date", "2024031323", "2024031400"],
    ["MESS_DATUM", "202403132300", "202403140000"],
    ["", "20240313230000", "20240314000000"],
    ["time", "45364.95833", "45365"],
    ["Zeit", "45364,9583", "45365,0000"],
    ["ts", "1710370800", "1710374400"],
    ["epoch", "1710370800000", "1710374400000"],
    ["time", "1.7103708e18", "1710374400000000000"],
    ["MTU", "13.03.2024 23:00 - 14.03.2024 00:00", "14.03.2024 00:00 - 14.03.2024 01:00"],
    ["time", "2024-03-13 23:00 – 00:00", "2024-03-14 00:00 – 01:00"],
    ["time", "13.03.2024 23:00-24:00", "14.03.2024 00:00-01:00"],
    ["time", "2024-03-13 23:00-00:00", "2024-03-14 00:00-01:00"],
    ["time", "2024-03-13T23:00Z/2024-03-14T00:00Z", "2024-03-14T00:00Z/2024-03-14T01:00Z"],
    ["MTU", "14.03.2024 00:00 - 14.03.2024 01:00 (CET/CEST)", "14.03.2024 01:00 - 14.03.2024 02:00 (CET/CEST)"],
    ["Datum;von;Zeitzone von", "14.03.2024;00:00;CET", "14.03.2024;01:00;CET"],
    ["STN;YYYYMMDD;HH", "260;20240313;24", "260;20240314;1"],
    ["YY;MM;DD;hh;mm", "2024;03;13;23;00", "2024;03;14;00;00"],
    ["to;from", "14.03.2024 00:00;13.03.2024 23:00", "14.03.2024 01:00;14.03.2024 00:00"],
    ["period_end", "2024-03-14 00:00", "2024-03-14 01:00"],
    [";time", "0;2024-03-13 23:00", "1;2024-03-14 00:00"],
    ["meter;time", "2024031300;2024-03-13 23:00", "2024031300;2024-03-14 00:00"],
    ["publishTime;startTime", "2024-03-12 09:00;2024-03-13 23:00", "2024-03-12 10:00;2024-03-14 00:00"],
    ["HourDK;HourUTC", "2024-03-14 00:00;2024-03-13 23:00", "2024-03-14 01:00;2024-03-14 00:00"],
    ["Date;Time", "13/03/2024;11:00 PM", "14/03/2024;12:00 AM"],
    ["Date;Time", "2024-03-13 00:00:00;23:00:00", "2024-03-14 00:00:00;00:00:00"],
    ["Date;Time", "2024-03-13;23:00-24:00", "2024-03-14;00:00-01:00"],
    ["Date;Time", "20240313;2300", "20240314;0"],
    ["Date;Time", "240313;2300", "240314;0000"],
    ["Date;Time", "45364;0.958333333", "45365;0"],
    ["Datum;Von;bis", "13.03.24;23:00;00:00", "14.03.24;00:00;01:00"],
    ["date;hour", "2024-03-13;23", "2024-03-14;0"],
    ["Date;Hours", "2024-03-13;23 - 00", "2024-03-14;00 - 01"],
    ["Fecha;Hora", "13/03/2024;24", "14/03/2024;1"],
    ["YYYYMMDD;HH", "20240313;24", "20240314;1"],
    ["Date;HE", "03/13/2024;HE24", "03/14/2024;HE01"],
    ["Delivery Date;Hour Ending", "03/13/2024;24:00", "03/14/2024;01:00"],
    ["Year;Month;Day;Hour;Minute", "2024;3;13;23;0", "2024;3;14;0;0"],
    ["YEAR;MO;DY;HR", "2024;3;13;23", "2024;3;14;0"],
    ["Year;Month;Day;Time", "2024;Mar;13;23:00", "2024;Mar;14;00:00"],
    ["Time Stamp;Time Zone", "03/13/2024 19:00;EDT", "03/13/2024 20:00;EDT"],
  ])("%s: %s", async (header, ...stamps) => {
    const series = await read(counting(header, stamps));
    expect(times(series)).toEqual(MIDNIGHT);
    expect([...series.values, series.stepMinutes]).toEqual([1, 2, 60]);
  });

  test("whatever the zone, step, format and direction, what luxon wrote is read back", async () => {
    const zones = ["Europe/Berlin", "America/Santiago", "Australia/Lord_Howe", "Asia/Kathmandu", "America/New_York"];
    const formats = ["yyyy-MM-dd HH:mm", "dd.MM.yy HH:mm", "M/d/yyyy h:mm a", "d MMM yyyy';'HH:mm", "yyyyMMddHHmm"];
    const changes = ["2024-03-09", "2024-03-30", "2024-04-06", "2024-09-07", "2024-10-05", "2024-10-26", "2024-11-02"];
    const choices = [zones, formats, changes, [15, 30], [false, true]].map((values) => fc.constantFrom(...values));
    const law = fc.asyncProperty(fc.tuple(...choices), async ([zone, format, day, minutes, isDescending]) => {
      const expected = instants(`${day}T00:00Z`, (54 * 60) / minutes, minutes);
      const stamps = expected.map((time) => DateTime.fromISO(time, { zone, locale: "en" }).toFormat(format));
      const [header, ...rows] = counting(format.includes(";") ? "date;time" : "time", stamps).split("\n");
      const series = await read([header, ...(isDescending ? rows.reverse() : rows)].join("\n"), "v", {
        timezone: zone,
      });
      expect(times(series)).toEqual(expected);
      expect([...series.values]).toEqual(expected.map((_, row) => row + 1));
    });
    await fc.assert(law, { seed: 1, numRuns: 30 });
  });
});

describe("the order of day and month", () => {
  const oneDay = counting("time", ["01/02/2024 00:00", "01/02/2024 01:00"]);

  test("is asked for when nothing settles it", async () => {
    await expect(read(oneDay)).rejects.toThrow(/data.csv:2 .*2024-02-01 \(dmy\) or 2024-01-02 \(mdy\).*--date-order/);
    expect(times(await read(oneDay, "v", { dateOrder: "mdy" }))[0]).toBe("2024-01-02T00:00:00Z");
  });

  test("follows from days that run on, with a note", async () => {
    const series = await read(counting("time", ["01/02/2024 23:00", "02/02/2024 00:00"]));
    expect(times(series)).toEqual(instants("2024-02-01T23:00Z", 2));
    expect(series.notes.join()).toMatch(/day first/);
  });

  test("does not follow from dates that may as well be months", async () => {
    await expect(read(counting("date", ["01/01/2024", "01/02/2024", "01/03/2024"]))).rejects.toThrow(/dateOrder/);
  });

  test("is not guessed for a file that mixes both", async () => {
    await expect(read(counting("time", ["13/02/2024 00:00", "02/14/2024 00:00"]))).rejects.toThrow(/:3 .*not a date/);
  });
});

describe("clock changes", () => {
  const berlin = { timezone: "Europe/Berlin" };
  const spring = (hours: (string | number)[]) => hours.map((hour) => `2024-03-31;${hour}`);
  const autumn = (hours: (string | number)[]) => hours.map((hour) => `2024-10-27;${hour}`);
  const from1 = (count: number) => range(count).map((hour) => hour + 1);

  test.each([
    ["a skipped hour", "date;time", spring(["00:00", "01:00", "03:00"]), "2024-03-30T23:00Z"],
    ["a repeated hour", "date;time", autumn(["01:00", "02:00", "02:00", "03:00"]), "2024-10-26T23:00Z"],
    ["only the second of a repeated hour", "date;time", autumn(["02:00 CET", "03:00"]), "2024-10-27T01:00Z"],
    ["hours 2A and 2B", "date;time", autumn(["01:00", "2A:00", "2B:00", "03:00"]), "2024-10-26T23:00Z"],
    ["ends on the new clock", "date;end", spring(["01:00", "03:00", "04:00"]), "2024-03-30T23:00Z"],
    ["ends on the old clock", "date;end", spring(["01:00", "02:00", "04:00"]), "2024-03-30T23:00Z"],
    ["an end repeated at 02:00", "date;end", autumn(["01:00", "02:00", "02:00", "03:00"]), "2024-10-26T22:00Z"],
    ["an end repeated at 03:00", "date;end", autumn(["02:00", "03:00", "03:00", "04:00"]), "2024-10-26T23:00Z"],
    ["hours 1 to 23", "date;hour", spring(from1(23)), "2024-03-30T23:00Z"],
    ["hours 1 to 24 without 3", "date;hour", spring(from1(24).filter((hour) => hour !== 3)), "2024-03-30T23:00Z"],
    ["hours 1 to 25", "date;hour", autumn(from1(25)), "2024-10-26T22:00Z"],
  ])("%s leaves even steps", async (_, header, stamps, first) => {
    expect(times(await read(counting(header, stamps), "v", berlin))).toEqual(instants(first, stamps.length));
  });

  test("fifty settlement periods are the half-hours of the long day", async () => {
    const series = await read(counting("Settlement Date;Settlement Period", autumn(from1(50))), "v", {
      timezone: "Europe/London",
    });
    expect(times(series)).toEqual(instants("2024-10-26T23:00Z", 50, 30));
  });

  test("hours and their quarters in two columns are quarter-hours", async () => {
    const rows = from1(24).flatMap((hour) => from1(4).map((quarter) => `03/13/2024;${hour};${quarter}`));
    const series = await read(counting("Delivery Date;Delivery Hour;Delivery Interval", rows));
    expect(times(series)).toEqual(instants("2024-03-13T00:00Z", 96, 15));
  });

  test("an empty row in the skipped hour is dropped, but a value there shows a wrong zone", async () => {
    const file = (value: string) => `time,v\n2024-03-31 01:00,1\n2024-03-31 02:00,${value}\n2024-03-31 03:00,3`;
    expect([...(await read(file(""), "v", berlin)).values]).toEqual([1, 3]);
    await expect(read(file("2"), "v", berlin)).rejects.toThrow(/:3 +2024-03-31 02:00 does not exist .*--timezone/);
  });

  test("local times read as UTC are pointed out", async () => {
    const series = await read(counting("date;time", autumn(["01:00", "02:00", "02:00", "03:00"])));
    expect(doubtsOf(series)).toMatch(/repeat an hour on 2024-10-27.*--timezone/);
  });
});

describe("a file's zone", () => {
  const noon = ["2024-07-01 12:00", "2024-07-01 13:00"];

  test.each([
    ["MTU (CET/CEST)", 10],
    ["time (UTC)", 12],
    ["utc_timestamp", 12],
    ["Zeit [MESZ]", 10],
    ["Time (UTC+10)", 2],
    ["Time (UTC-03:00)", 15],
    ["Time (EST)", 17],
    ["datetime_beginning_ept", 16],
    ["time (America/New_York)", 16],
    ["# Time zone: Europe/London\ntime", 11],
    ["Time zone: (UTC+01:00) Amsterdam, Berlin\ntime", 10],
    ["Zeitzone;UTC+2\n\ntime", 10],
    ["Source;Time Zone;Elevation\nNSRDB;-7;1600\ntime", 19],
    ["latitude;utc_offset_seconds;timezone\n52.5;3600;Europe/Berlin\n\ntime", 11],
    ["# Units: local_time in Europe/London, time in UTC\ntime", 12],
    ["Exported 2024-08-01 10:00 UTC\ntime", 3],
    ["time", 3],
  ])("is what it states, else the default: %j", async (header, hour) => {
    const series = await read(counting(header, noon), "v", {}, "Asia/Tokyo");
    expect(series.starts[0]).toBe(Date.UTC(2024, 6, 1, hour));
  });

  test.each([
    ["UTC", 12],
    ["CET", 10],
    ["CEST", 10],
  ])("may follow a range: %s", async (label, hour) => {
    const series = await read(
      counting("MTU", [`01.07.2024 12:00 - 01.07.2024 13:00 (${label})`]),
      "v",
      {},
      "Asia/Tokyo",
    );
    expect(series.starts[0]).toBe(Date.UTC(2024, 6, 1, hour));
  });

  test("gives way to the option, with a note", async () => {
    const series = await read(counting("time (UTC)", noon), "v", { timezone: "Europe/Berlin" });
    expect(times(series)[0]).toBe("2024-07-01T10:00:00Z");
    expect(series.notes.join()).toMatch(/says "UTC"/);
  });

  test("is CET all year if the file runs through the skipped hour", async () => {
    const stamps = ["2024-03-31 01:00", "2024-03-31 02:00", "2024-03-31 03:00"];
    expect(times(await read(counting("time (CET)", stamps)))).toEqual(instants("2024-03-31T00:00Z", 3));
  });

  test("is asked for when an abbreviation has several meanings", async () => {
    await expect(read(counting("time", ["2024-07-01 12:00 IST"]))).rejects.toThrow(/"IST".*--timezone/);
    await expect(read(counting("time (CST)", noon))).rejects.toThrow(/"CST".*--timezone/);
  });
});

describe("repeated stamps", () => {
  test("keep the first value, and are counted", async () => {
    const stamps = instants("2024-03-12T00:00Z", 8);
    const series = await read(counting("time", [...stamps, stamps[1]]));
    expect([...series.values]).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
    expect(series.notes.join()).toMatch(/data.csv:10 +1 repeated stamp/);
  });

  test("of stacked series are refused until one series is chosen", async () => {
    const file = counting(
      "turbine;time",
      ["A", "B"].flatMap((name) => MIDNIGHT.map((time) => `${name};${time}`)),
    );
    await expect(read(file)).rejects.toThrow(/stacked.*--where "turbine=A"/);
    expect([...(await read(file, "v", { where: { Turbine: "b" } })).values]).toEqual([3, 4]);
    await expect(read(file, "v", { where: { turbine: "C" } })).rejects.toThrow(/one of "A", "B"/);
  });

  test("of a 12-hour clock with no AM or PM are refused", async () => {
    const stamps = range(24).map((hour) => `2024-03-13 ${hour % 12 || 12}:00`);
    await expect(read(counting("time", stamps))).rejects.toThrow(/12-hour clock/);
  });

  test("of dates whose hour was not found are refused until it is named", async () => {
    const file = counting(
      "date;slot",
      range(24).map((hour) => `2024-03-13;${hour}`),
    );
    await expect(read(file)).rejects.toThrow(/--time-column/);
    expect(times(await read(file, "v", { timeColumn: "date,slot" }))).toEqual(instants("2024-03-13T00:00Z", 24));
  });
});

test.each(["2024-02-30 00:00", "2024-03-13 25:00", "2024-03-13 1x:00", "yesterday"])(
  "the time %j is refused with its line",
  async (stamp) => {
    const stamps = instants("2024-03-12T00:00Z", 4).with(2, stamp);
    await expect(read(counting("time", stamps))).rejects.toThrow(`data.csv:4  "${stamp}"`);
  },
);
