export { assemblePlan, type PlanParts } from "../plan/assemble.ts";
export { solveCentral } from "./central.ts";
export { advance } from "./coordinator.ts";
export { dispatchInProcess } from "./in-process.ts";
export type { Outcome, Reply, Request } from "./messages.ts";
export { networkOf } from "./network.ts";
export { answer, finishOwner, type OwnerMemory } from "./owner.ts";
export { pendingRequests } from "./requests.ts";
export { type Coordination, outcome, startCoordination, withdrawOwner } from "./state.ts";
