import { expect, test } from "vitest";
import { measuredPeaks } from "../../../activities/schedules/measured.ts";
import { Journal, MeasurementReader } from "../../../infra/measurements/index.ts";
import { Artifacts, folderStore } from "../../../infra/store/index.ts";
import { tempFolder } from "../../support/index.ts";

const ms = (time) => Date.parse(`2026-03-02T${time}Z`);

test("a peak that is reported within a step counts for that step, and for none before", async () => {
  const artifacts = new Artifacts(folderStore(tempFolder()));
  const measurement = { timeMs: ms("11:30"), receivedMs: 0, microgrids: { works: { peakKw: 700 } } };
  await new Journal(artifacts.store, "site").add(measurement);
  const site = { id: "works", grid: { peakCharge: { period: "month", soFarKw: 430 } } };
  const horizon = { timezone: "UTC", stepMinutes: 60, times: ["2026-03-02T00:00:00Z"] };
  const peakAt = async (time) =>
    (await measuredPeaks(new MeasurementReader(artifacts, "site"), [site], horizon, ms(time))).get("works");
  expect(await Promise.all(["10:00", "10:45", "11:00"].map(peakAt))).toEqual([undefined, undefined, 700]);
});
