/** No command reads a backtest, a study or a forecast back, but one that writes to the same place must know them for its own. */
import { join } from "node:path";
import { expect, test } from "vitest";
import { outFile, outFolder } from "../../cli/out.ts";
import { copyOf } from "./releases.ts";

const { files } = copyOf("0.2.0");
const inputs = { cases: [join(files, "works.json")] };

test.each([
  ["works", "plan", outFolder],
  ["backtest", "backtest", outFolder],
  ["study", "study", outFolder],
  ["forecast.csv", "forecast", outFile],
])("%s of 0.2.0 may be replaced by a new %s", async (name, kind, open) => {
  await expect(open(join(files, name), kind, inputs)).resolves.toBeTypeOf("function");
});
