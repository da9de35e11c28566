import { isUtf8 } from "node:buffer";
import { fileError, option, quoted } from "../../core/series/messages.ts";

/** Code pages that Windows and spreadsheets save in, commonest first. */
const CODE_PAGES = [
  "windows-1252",
  "windows-1250",
  "windows-1251",
  "gb18030",
  "shift_jis",
  "cp949",
  "big5",
  "windows-1253",
  "windows-1254",
  "windows-1257",
  "iso-8859-2",
  "iso-8859-15",
  "macintosh",
  "cp850",
];
const SAMPLE_BYTES = 65_536;

/** The encoding of a text file. Nothing marks a code page, so one that spells the wanted column's name is best. */
export async function detectEncoding(bytes: Buffer, column: string): Promise<string> {
  const head = bytes.subarray(0, SAMPLE_BYTES);
  const mark = head.toString("hex", 0, 4);
  if (mark === "fffe0000" || mark === "0000feff") return "utf-32";
  const isHalfZeros = head.includes(0) && head.filter((byte) => byte === 0).length > head.length / 4;
  if (mark.startsWith("fffe") || mark.startsWith("feff") || isHalfZeros) return "utf-16";
  if (mark.startsWith("efbbbf") || isUtf8(bytes)) return "utf-8";
  const { default: iconv } = await import("iconv-lite");
  if (/\P{ASCII}/u.test(column)) {
    const spells = (encoding: string) => iconv.decode(head, encoding).toLowerCase().includes(column.toLowerCase());
    const found = ["utf-8", ...CODE_PAGES].find(spells);
    if (found) return found;
  }
  const asUtf8 = head.toString("utf8");
  if ((asUtf8.match(/[^\p{ASCII}\ufffd]/gu)?.length ?? 0) > (asUtf8.match(/\ufffd/g)?.length ?? 0)) return "utf-8";
  // Single accents and signs are too little for statistics; whole words in another script are enough.
  const foreign = head.toString("latin1").match(/[^\n,;\t]{0,40}[\x80-\xff]{3}[^\n,;\t]*/g);
  const { detect } = await import("chardet");
  const guess = foreign && detect(Buffer.from(foreign.join(" "), "latin1"));
  return guess && iconv.encodingExists(guess) ? guess : CODE_PAGES[0];
}

export async function decodeText(file: string, bytes: Buffer, encoding: string): Promise<string> {
  if (encoding === "utf-8") return new TextDecoder().decode(bytes);
  const { default: iconv } = await import("iconv-lite");
  if (iconv.encodingExists(encoding)) return iconv.decode(bytes, encoding);
  throw fileError(file, null, `${quoted(encoding)} is not a known ${option("encoding")}. Try utf-8 or windows-1252.`);
}
