import type { Origin } from "./faults.ts";
import { type Fault, refuse } from "./faults.ts";
import { type CaseSpec, isRemote } from "./schema.ts";

/** Each party has one key of its own, and no owner's is of use without the coordinator's. */
export function badKeys({ microgrids, coordinatorKey }: CaseSpec): Fault[] {
  const pinned = microgrids.flatMap((entry, index) =>
    isRemote(entry) && entry.publicKey ? [{ ...entry, path: ["microgrids", index, "publicKey"] }] : [],
  );
  if (pinned.length > 0 && !coordinatorKey) {
    return [{ path: ["coordinatorKey"], cause: `is missing, but ${pinned[0].id} has a publicKey.` }];
  }
  return pinned.flatMap(({ path, taskQueue, publicKey }, place): Fault[] => {
    if (publicKey === coordinatorKey)
      return [{ path, cause: "is the coordinator's. Each party needs a key of its own." }];
    const rival = pinned
      .slice(0, place)
      .find((other) => other.taskQueue === taskQueue && other.publicKey !== publicKey);
    return rival ? [{ path, cause: `differs from that of ${rival.id}, which has the same taskQueue.` }] : [];
  });
}

/** A case without keys opens, but cannot be planned. */
export function requireKeys(source: Origin & { spec: CaseSpec }): void {
  const { microgrids } = source.spec;
  const remote = microgrids.filter(isRemote);
  const keyed = new Set(remote.filter(({ publicKey }) => publicKey).map(({ taskQueue }) => taskQueue));
  const [first, ...others] = remote.filter(({ taskQueue }) => !keyed.has(taskQueue));
  if (!first) return;
  const whose = others.length === 0 ? first.id : `${first.id} and ${others.length} more`;
  const cause = `is missing. Without keys, anyone in the Temporal namespace could read the loads of ${whose}. Each party makes its own with "leeway key".`;
  refuse(source, [{ path: ["microgrids", microgrids.indexOf(first), "publicKey"], cause }]);
}
