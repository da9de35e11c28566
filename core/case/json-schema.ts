import { z } from "zod";
import { caseSchema } from "./schema.ts";

/** The content of case.schema.json, for editors. Draft 7 is the one that all of them know. */
export function caseJsonSchemaText(): string {
  const schema = z.toJSONSchema(caseSchema, { io: "input", target: "draft-7", reused: "ref" });
  return `${JSON.stringify(schema, null, 2)}\n`;
}
