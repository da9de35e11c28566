import { expect, test } from "vitest";
import { RULES } from "../../../core/site/devices/rules.ts";
import { page } from "../../docs/markdown.ts";

test("the manual gives every rule under its name", () => {
  expect(Object.keys(RULES).filter((rule) => !page("docs/method.md").includes(`\`${rule}\``))).toEqual([]);
});
