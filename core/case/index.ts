export type { CaseDay, LocalMicrogrid } from "./day.ts";
export { problemOf } from "./resolve.ts";
export { type CaseInput, isRemote, LEARNT_WORST_CASE_WEIGHT, type RemoteMicrogrid } from "./schema.ts";
