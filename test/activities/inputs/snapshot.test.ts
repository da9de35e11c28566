import { expect, onTestFinished, test } from "vitest";
import { measuredSeries } from "../../../activities/case/measured.ts";
import { openCase } from "../../../activities/case/open.ts";
import { closePools, createPools } from "../../../activities/runtime/pools.ts";
import { inlineEngine } from "../../../app/engines/inline.ts";
import { Journal } from "../../../infra/measurements/index.ts";
import { Artifacts, folderStore } from "../../../infra/store/index.ts";
import { tempFolder } from "../../support/folders.ts";
import { learntCase } from "../../workflows/cases.ts";

test("a schedule's measurements carry a history on past its file, but for impossible ones", async () => {
  const resources = { artifacts: new Artifacts(folderStore(tempFolder())), pools: createPools() };
  onTestFinished(() => closePools(resources.pools));
  const journal = new Journal(resources.artifacts.store, "a");
  const sent = { "15T12:00": 111, "16T00:00": 100, "16T00:30": 200, "16T01:00": 9e5, "16T02:00": 40 };
  for (const [time, kw] of Object.entries(sent)) {
    const microgrids = { site: { devices: { wind: { kw } } } };
    await journal.add({ timeMs: Date.parse(`2025-03-${time}Z`), receivedMs: Date.now(), microgrids });
  }
  const activities = inlineEngine(resources).activities();
  const of = { scheduleId: "a", day: "2025-03-17" };
  const inputs = await activities.snapshotCase({ casePath: learntCase(), of });
  const { files, measured } = await resources.artifacts.getJson(inputs);
  const contentOf = (path) => files.find((file) => file.path === path).content;
  const digests = await Promise.all(measured.map((path) => resources.artifacts.getJson(contentOf(path))));
  const file = { ...(await openCase(files[0].path)), digests };
  const horizon = { times: ["2025-03-15T12:00Z"], stepMinutes: 60, steps: 15 };
  const kw = await measuredSeries(file, "site", "wind", horizon);
  expect([kw[0] === 111, ...kw.slice(12)]).toEqual([false, 150, null, 40]);
  expect((await activities.describeCase({ inputs })).learnt).toEqual([{ id: "site", series: "wind" }]);
});
