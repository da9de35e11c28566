import { InputError } from "../errors.ts";
import { withPlainNumbers } from "./amounts.ts";
import { auctionFaults, joinAuction } from "./auction-rules.ts";
import { describeFault, type Origin, refuse, shorten } from "./faults.ts";
import { explainIssues, listKnownKeys } from "./issues.ts";
import { tooMany } from "./limits.ts";
import { contradictions } from "./rules.ts";
import { type CaseSpec, caseSchema, type MicrogridSpec } from "./schema.ts";
import { type Located, localMicrogrids } from "./walk.ts";

/** A case that is valid as far as can be told without a day. */
export interface Case extends Origin {
  name: string;
  spec: CaseSpec;
}

export function validateCase(origin: Origin, defaultName: string): Case {
  refuse(origin, tooMany(origin.data));
  const plain = withPlainNumbers(origin.data);
  refuse(origin, plain.faults);
  const { data, error } = caseSchema.safeParse(plain.data, { error: listKnownKeys });
  if (error) refuse(origin, explainIssues(error.issues, plain.data));
  const spec = data as CaseSpec;
  refuse(origin, [...contradictions(spec), ...auctionFaults(spec)]);
  joinAuction(spec);
  return { ...origin, name: spec.name ?? defaultName, spec };
}

/** The microgrid of that id, which the case must hold in full. */
export function microgridById(source: Case, id: string): Located<MicrogridSpec> {
  const held = localMicrogrids(source.spec);
  const found = held.find(({ value }) => value.id === id);
  if (found) return found;
  const cause = `holds no loads and devices for "${shorten(id)}", only for: ${held.map(({ value }) => value.id).join(", ")}.`;
  throw new InputError(describeFault(source, { path: ["microgrids"], cause }));
}
