import type { Fault } from "./faults.ts";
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

/** One warning for all the owners that have no key. */
export function ownersWithoutKeys({ microgrids }: CaseSpec): Fault[] {
  const remote = microgrids.filter(isRemote);
  const keyed = new Set(remote.filter(({ publicKey }) => publicKey).map(({ taskQueue }) => taskQueue));
  const [first, ...others] = remote.filter(({ taskQueue }) => !keyed.has(taskQueue));
  if (!first) return [];
  const whose = others.length === 0 ? first.id : `${first.id} and ${others.length} more`;
  const cause = `is missing, so anyone in the Temporal namespace can read the rounds of ${whose}, and answer in their place. "leeway key" makes one.`;
  return [{ path: ["microgrids", microgrids.indexOf(first), "publicKey"], cause }];
}
