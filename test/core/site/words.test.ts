import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { RULES } from "../../../core/site/devices/rules.ts";
import { page } from "../../docs/markdown.ts";
import { ROOT } from "../../support/build.ts";

test("only its own file and the list of kinds speak of wind, in the site model, the dispatch and the coordination", () => {
  const files = ["site", "dispatch", "coordination", "solver"].flatMap((folder) =>
    readdirSync(join(ROOT, "core", folder), { recursive: true }).map((name) => join("core", folder, name)),
  );
  const speaking = files.filter(
    (file) => file.endsWith(".ts") && /wind(?!ow)/i.test(readFileSync(join(ROOT, file), "utf8")),
  );
  expect(speaking).toEqual(["index.ts", "wind.ts"].map((name) => join("core/site/devices", name)));
});

test("the manual gives every rule under its name", () => {
  expect(Object.keys(RULES).filter((rule) => !page("docs/method.md").includes(`\`${rule}\``))).toEqual([]);
});
