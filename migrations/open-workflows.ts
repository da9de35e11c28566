/** Workflows import this, so it must stay free of Node's modules. */
import { patched } from "@temporalio/workflow";

/**
 * False in a workflow that 0.1.0 began. 0.2.0 left this mark in every workflow that starts a run. One that an upgrade
 * finds open replays only if it is asked for at the same place, and it must replay to record its run and begin it anew.
 */
export function markAfterFirstRelease(): boolean {
  return patched("after-0.1");
}
