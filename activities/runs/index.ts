export { hasManifest, type Manifest, readManifest } from "./manifest.ts";
export { recordRun } from "./record.ts";
