import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { forecastSource } from "../../../activities/forecast/stages.ts";
import { forecastDays } from "../../../core/forecast/index.ts";
import { dayHorizon, daysFromTo } from "../../../core/series/index.ts";
import { Artifacts, folderStore } from "../../../infra/store/index.ts";
import { ROOT } from "../../support/index.ts";

const STORE = join(ROOT, "test/fixtures/releases/0.1.0/store");
const refsOf = (kind: string) =>
  readdirSync(join(STORE, "artifacts", kind)).map((name) => ({
    key: `artifacts/${kind}/${name}`,
    sha256: name.split(".")[0],
  }));

test("a model of the first release gives the forecast that it gave then, and now paths too", async () => {
  const artifacts = new Artifacts(folderStore(STORE));
  const [[site], [model], [forecast]] = ["wind-site", "wind-model", "forecast"].map(refsOf);
  const { from, to, timezone, stepMinutes } = await artifacts.getJson(site);
  const horizons = daysFromTo(from, to).map((day) => dayHorizon(day, timezone, stepMinutes));
  const requests = horizons.map((horizon) => ({ horizon, knownMs: Date.parse(horizon.times[0]), paths: 4 }));
  const [now] = forecastDays(await forecastSource(artifacts, { site, model }), requests);
  const [then] = (await artifacts.getJson(forecast)).days;
  const numbers = ({ outlook, percentilesKw }) =>
    [outlook.lower, outlook.upper, outlook.budgetHours, ...percentilesKw].flat();
  expect(numbers(now)).toEqual(numbers(then).map((kw) => expect.closeTo(kw, 6)));
  expect(now.outlook.paths).toHaveLength(4);
});
