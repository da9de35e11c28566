import { z } from "zod";
import { siteState } from "../site/state.ts";

/** What is measured of a group at one instant. Every part may be left out. */
export const stateSchema = z.strictObject({
  microgrids: z.record(z.string(), siteState).optional().describe("By each microgrid's id."),
});

export type MeasuredState = z.output<typeof stateSchema>;
