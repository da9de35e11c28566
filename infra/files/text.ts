import { isUtf8 } from "node:buffer";
import { fileError, located, option, quoted } from "../../core/series/messages.ts";

/** chardet takes about half a second for a megabyte, and a table has its words at the top. */
const SAMPLE_BYTES = 65_536;
/** chardet gives this confidence to every East Asian encoding that the bytes do not rule out. */
const MERELY_POSSIBLE = 10;
/** The first bytes of UTF-16 with no byte-order mark, which passes for UTF-8 and which chardet does not know. */
const UNMARKED_UTF16 = /^(?:(?:(?!00)..00){3}|(?:00(?!00)..){3})$/;

export interface Text {
  text: string;
  /** The code page, if it was guessed. Nothing in a file marks one, and a header has few words to go by. */
  guessed?: string;
}

/** What any file that a person saved says. */
export async function decodeText(file: string, bytes: Uint8Array, given?: string): Promise<Text> {
  const named =
    given ?? (UNMARKED_UTF16.test(Buffer.from(bytes.subarray(0, 6)).toString("hex")) ? "utf-16" : undefined);
  if (named === undefined && isUtf8(bytes)) return { text: new TextDecoder().decode(bytes) };
  const [{ default: iconv }, { analyse }] = await Promise.all([import("iconv-lite"), import("chardet")]);
  const likely = () => analyse(bytes.subarray(0, SAMPLE_BYTES)).find(({ confidence }) => confidence > MERELY_POSSIBLE);
  const encoding = named ?? likely()?.name ?? "windows-1252";
  if (!iconv.encodingExists(encoding)) {
    throw fileError(file, null, `${quoted(encoding)} is not a known ${option("encoding")}. Try utf-8 or windows-1252.`);
  }
  return { text: iconv.decode(bytes, encoding), guessed: given || /^utf/i.test(encoding) ? undefined : encoding };
}

/** What to say of a data file whose code page was guessed. */
export function codePageNote(file: string, guessed: string): string {
  const advice = `If a name looks wrong, set ${option("encoding")}, as to windows-1250, or save the file as UTF-8.`;
  return located(file, null, `This is not UTF-8, and was read as ${guessed}. ${advice}`);
}
