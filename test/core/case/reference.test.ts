import { expect, test } from "vitest";
import { caseJsonSchemaText } from "../../../core/case/json-schema.ts";
import { caseReference } from "../../../core/case/reference.ts";

test("the committed JSON Schema is that of the case schema (if not: npm run docs)", async () => {
  await expect(caseJsonSchemaText()).toMatchFileSnapshot("../../../case.schema.json");
});

test("the committed reference page is that of the case schema (if not: npm run docs)", async () => {
  await expect(caseReference()).toMatchFileSnapshot("../../../docs/case-reference.md");
});
