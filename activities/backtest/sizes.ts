import type { Backtest } from "../../core/backtest/result.ts";
import { appraiseSizes } from "../../core/sizing/appraise.ts";
import { nextSizes } from "../../core/sizing/search.ts";
import type { SizeActivities } from "../../workflows/stages/size.ts";
import { openSnapshot, type Snapshot } from "../inputs/snapshot.ts";
import type { Resources, Stages } from "../runtime/stage.ts";

export function sizeStages({ artifacts, pools }: Resources): Stages<SizeActivities> {
  return {
    async describeDevice({ inputs, named }, job) {
      const { source, options } = await openSnapshot(artifacts, inputs, job);
      return pools.read.run("describeDevice", { source, named }, options);
    },

    async resizeCase({ inputs, named, size }, job) {
      const { source, options } = await openSnapshot(artifacts, inputs, job);
      const text = await pools.read.run("resizeCase", { source, named, size }, options);
      const content = await artifacts.putFile("input", "json", Buffer.from(text));
      const snapshot = await artifacts.getJson<Snapshot>(inputs);
      const files = snapshot.files.map((file) =>
        file.path === snapshot.casePath ? { path: file.path, content } : file,
      );
      return artifacts.putJson("snapshot", { ...snapshot, files });
    },

    async appraiseSizes({ terms, asked, tried }) {
      const [none, ...others] = await Promise.all(
        tried.map(async ({ size, backtest }) => ({ size, backtest: await artifacts.getJson<Backtest>(backtest) })),
      );
      const sizing = appraiseSizes(terms, none.backtest, others);
      return {
        sizing: await artifacts.putJson("sizing", sizing),
        next: nextSizes(terms.sized, asked, sizing.candidates),
      };
    },
  };
}
