import type { ArtifactRef } from "../../core/artifact.ts";
import type { Appraising } from "../../core/sizing/appraise.ts";
import type { Named } from "../../core/sizing/resize.ts";
import type { Size, Sized } from "../../core/sizing/result.ts";
import type { Asked } from "../../core/sizing/search.ts";

export interface TriedSize {
  size: Size;
  backtest: ArtifactRef;
}

export interface SizeActivities {
  describeDevice(input: { inputs: ArtifactRef; named: Named }): Promise<Sized>;
  /** A snapshot whose case has the device in that size. */
  resizeCase(input: { inputs: ArtifactRef; named: Named; size: Size }): Promise<ArtifactRef>;
  /** The first that was tried is the site without the device. `next` are the sizes still to try. */
  appraiseSizes(input: {
    terms: Appraising;
    asked: Asked;
    tried: TriedSize[];
  }): Promise<{ sizing: ArtifactRef; next: Size[] }>;
}
