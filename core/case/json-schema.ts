import { z } from "zod";
import { AMOUNT } from "../series/amount.ts";
import { caseSchema } from "./schema.ts";

/** The content of case.schema.json, for editors. Draft 7 is the one that all of them know. */
export function caseJsonSchemaText(): string {
  const schema = z.toJSONSchema(caseSchema, { io: "input", target: "draft-7", reused: "ref", override: allowUnits });
  return `${JSON.stringify(schema, null, 2)}\n`;
}

/** Any number may be written as text with its unit. */
function allowUnits({ jsonSchema }: { jsonSchema: z.core.JSONSchema.BaseSchema }): void {
  if (jsonSchema.type !== "number" || jsonSchema.enum) return;
  Object.assign(jsonSchema, { type: ["number", "string"], pattern: AMOUNT.source });
}
