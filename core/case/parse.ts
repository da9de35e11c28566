import {
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
  type YAMLError,
} from "yaml";
import { InputError } from "../errors.ts";
import { isObject, type Origin, type Path } from "./faults.ts";

export const CASE_LIMITS = {
  bytes: 4_000_000,
  aliases: 2000,
  /** Counted with every alias written out, which is what a nest of aliases multiplies. */
  values: 1_000_000,
};

const SYNTAX_ADVICE: Partial<Record<YAMLError["code"], string>> = {
  DUPLICATE_KEY: "This key is given twice.",
  MULTIPLE_DOCS: "A case file holds one document: remove this `---`, or what follows it.",
  TAB_AS_INDENT: "YAML is indented with spaces, not tabs.",
  RESOURCE_EXHAUSTION: "The case is nested too deeply.",
};

/** What pasting or a damaged encoding leaves behind, of which the parser would say nothing or nothing useful. */
const FOREIGN_TEXT: [RegExp, string][] = [
  [/\ufffd/, "This line holds a damaged character. Type it again and save the file as UTF-8."],
  [/^[ \t]*```/m, "This line is a Markdown code fence. Remove it."],
  [/^[ \t]*\/[/*]/m, "A comment starts with #, in a JSON case too."],
];

/** Reads YAML, or JSON as the subset of YAML that it is, and remembers the line of every field. */
export function parseCaseText(saved: string, fileName: string): Origin {
  // Text copied from a web page has no-break spaces where YAML needs plain ones.
  const text = saved.replace(/\r\n?/g, "\n").replace(/(?<=^|[:,-])[ \u00a0]+/gm, (gap) => " ".repeat(gap.length));
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, merge: true, prettyErrors: false, stringKeys: true });
  const at = (offset: number) => `${fileName}:${lineCounter.linePos(offset).line}`;
  for (const [pattern, cause] of FOREIGN_TEXT) {
    if (pattern.test(text)) throw new InputError(`${at(text.search(pattern))}  ${cause}`);
  }
  const [error] = [...document.errors, ...document.warnings];
  if (error) {
    const cause = SYNTAX_ADVICE[error.code] ?? `${error.message}.`;
    throw new InputError(`${at(error.pos[0])}  Not valid YAML or JSON. ${cause}`);
  }
  checkAliases(document, at);
  return { data: contentOf(document, fileName), place: (path) => at(offsetOf(document, path)) };
}

function checkAliases(document: Document, at: (offset: number) => string): void {
  const anchors = new Set<string>();
  let aliases = 0;
  visit(document, {
    Node(_, node) {
      if (node.anchor) anchors.add(node.anchor);
      if (!isAlias(node)) return;
      const place = at(node.range?.[0] ?? 0);
      if (!anchors.has(node.source))
        throw new InputError(`${place}  The alias *${node.source} has no anchor above it.`);
      if (++aliases > CASE_LIMITS.aliases) {
        throw new InputError(`${place}  A case may use at most ${CASE_LIMITS.aliases} YAML aliases.`);
      }
    },
  });
}

function contentOf(document: Document, fileName: string): unknown {
  let data: unknown;
  try {
    data = document.toJS({ maxAliasCount: CASE_LIMITS.aliases + 1 });
  } catch (error) {
    const { message } = error as Error;
    const cause = /alias count/.test(message) ? `Nested, they count as more than ${CASE_LIMITS.aliases}` : message;
    throw new InputError(`${fileName}  Its YAML aliases cannot be expanded. ${cause}.`);
  }
  const values = [data];
  for (const value of values) {
    if (isObject(value)) for (const child of Object.values(value)) values.push(child);
    if (values.length > CASE_LIMITS.values) {
      throw new InputError(`${fileName}  With its YAML aliases expanded it has over ${CASE_LIMITS.values} values.`);
    }
  }
  return data;
}

/** Where the field starts or, if it is not written, where its nearest written parent does. */
function offsetOf(document: Document, path: Path): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const key of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node) ? node.items.find((item) => isScalar(item.key) && item.key.value === key) : undefined;
    const marker = isSeq(node) ? node.items[Number(key)] : pair?.key;
    if (!isObject(marker) || !Array.isArray(marker.range)) break;
    offset = marker.range[0];
    node = pair ? pair.value : marker;
  }
  return offset;
}
