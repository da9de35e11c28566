export { assemblePlan, type PlanParts } from "../plan/assemble.ts";
export { solveCentral } from "./central.ts";
export {
  advance,
  type Coordination,
  outcome,
  pendingRequests,
  startCoordination,
  withdrawOwner,
} from "./coordinator.ts";
export { dispatchInProcess } from "./inProcess.ts";
export type { Network, Outcome, Reply, Request } from "./messages.ts";
export { networkOf } from "./network.ts";
export { answer, finishOwner, type OwnerMemory } from "./owner.ts";
