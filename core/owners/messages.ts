/** What crosses Temporal between a coordinator and its owners. Anyone in the namespace can read or forge all of it. */

/** Raise it with any change to the letters, or to the requests, replies and market in them, that an older party would misread. */
export const LETTER_VERSION = 2;

/** Where a letter belongs. Its signature covers all of this, so it is worthless anywhere else. */
export interface Address {
  runId: string;
  /** The owner's, in both directions. */
  taskQueue: string;
  /** From 0, the invitation. */
  round: number;
  /** In an answer, the SHA-256 of the body that it answers. */
  answers?: string;
}

export interface Envelope extends Address {
  version: number;
  /** Base64 of compressed JSON, signed and encrypted. */
  body: string;
}

/** Why an envelope was not opened. A refusal is not signed, so it is only a hint. */
export interface Refusal {
  refused: "version" | "seal";
  version: number;
}

/** Letters that one workflow carries side by side. */
export interface Batch {
  letters: { envelope: Envelope; mostAnswerBytes: number }[];
  /** How long an owner's worker may take to pick its letter up. */
  pickUpSeconds: number;
  /** How long it may take in all. Absent where it may train for as long as that takes. */
  answerSeconds?: number;
}

/** `failure` is the name of an error, or null where time ran out. */
export type Delivery = { answer: unknown } | { failure: string | null };

/** Carries a batch. A second one with the same id ends the first. */
export type Transport = (id: string, batch: Batch, signal: AbortSignal) => Promise<Delivery[]>;

/** The failure of an answer that would not fit into its batch's result. */
export const TOO_LARGE = "TooLarge";
