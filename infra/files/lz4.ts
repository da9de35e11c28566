import { decompressBlock } from "lz4js";
import { LIMITS } from "../../core/series/reading/sheet.ts";

const MAGIC = 0x184d2204;
const FLAGS = { dictionary: 0x01, contentSize: 0x08, blockChecksums: 0x10 };
const STORED = 0x8000_0000;

/** One LZ4 frame. lz4js looks for a block's checksum before the block, not after it, so only its blocks are used. */
export function decompressLz4Frame(bytes: Uint8Array): Uint8Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (view.getUint32(0, true) !== MAGIC) throw new Error("no LZ4 frame");
  const has = (flag: number) => Number((bytes[4] & flag) !== 0);
  const mostBlockBytes = 2 ** (8 + 2 * ((bytes[5] >> 4) & 7));
  const blocks: { at: number; size: number; isStored: boolean }[] = [];
  let at = 7 + 8 * has(FLAGS.contentSize) + 4 * has(FLAGS.dictionary);
  for (let header = view.getUint32(at, true); header !== 0; header = view.getUint32(at, true)) {
    const size = header % STORED;
    blocks.push({ at: at + 4, size, isStored: header >= STORED });
    at += 4 + size + 4 * has(FLAGS.blockChecksums);
  }
  // No byte of LZ4 stands for more than 255.
  const mostBytes = blocks.reduce((sum, { size }) => sum + Math.min(mostBlockBytes, size * 255), 0);
  const unpacked = new Uint8Array(Math.min(mostBytes, LIMITS.unpackedBytes));
  let length = 0;
  for (const { at, size, isStored } of blocks) {
    if (isStored) unpacked.set(bytes.subarray(at, at + size), length);
    length = isStored ? length + size : decompressBlock(bytes, unpacked, at, size, length);
    if (!(length <= unpacked.length)) throw new Error("an LZ4 block is too long");
  }
  return unpacked.slice(0, length);
}
