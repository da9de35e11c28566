import { Random } from "../../core/random.ts";

/** Parts average about 40 kB, or 16 times that in a file so large that they would be thousands. */
const SMALL_PARTS = { leastBytes: 8 * 1024, bits: 15 };
const LARGE_PARTS = { leastBytes: 128 * 1024, bits: 19 };
const LARGE_FILE_BYTES = 8 * 1024 ** 2;
const LONGEST_TO_LEAST = 16;

const random = new Random(1);
const GEAR = Int32Array.from({ length: 256 }, () => random.next() * 2 ** 32);

/**
 * Cuts bytes wherever a rolling hash of the last 32 of them begins with zeros. The cuts so follow the content, and
 * rows that are added or dropped anywhere change only the parts around them.
 */
export function* partsOf(bytes: Uint8Array): Generator<Uint8Array> {
  const { leastBytes, bits } = bytes.length > LARGE_FILE_BYTES ? LARGE_PARTS : SMALL_PARTS;
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    const last = Math.min(bytes.length, start + LONGEST_TO_LEAST * leastBytes);
    let hash = 0;
    while (end < last) {
      hash = ((hash << 1) + GEAR[bytes[end++]]) | 0;
      if (hash >>> (32 - bits) === 0 && end - start >= leastBytes) break;
    }
    yield bytes.subarray(start, end);
  }
}
