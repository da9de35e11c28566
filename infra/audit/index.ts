export { hasManifest, type Manifest, type RunRecord, readManifest, type Stage } from "./manifest.ts";
export { recordRun } from "./record.ts";
