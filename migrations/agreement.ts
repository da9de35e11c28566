import { type Steps, upgrade } from "./upgrade.ts";

export const AGREEMENT_FORMAT_VERSION = 2;

/** Version 1, of 0.2.0, states no version. */
const STEPS: Steps = {
  1: ({ talks, ...old }: { talks: object }) => ({ ...old, negotiation: talks }),
};

/** What a coordinator agreed with its owners apart. */
export function upgradeAgreement<Agreement>(stored: { formatVersion?: number }): Agreement {
  return upgrade(stored, stored.formatVersion ?? 1, AGREEMENT_FORMAT_VERSION, STEPS, "The agreement");
}
