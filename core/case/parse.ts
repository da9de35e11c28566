import {
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  visit,
  type YAMLError,
  type YAMLMap,
} from "yaml";
import { InputError } from "../errors.ts";
import { figure, isObject, type Origin, type Path } from "./faults.ts";
import { CASE_LIMITS, checkTextSize, overLimit } from "./limits.ts";
import { NumberLists } from "./number-lists.ts";

const SYNTAX_ADVICE: Partial<Record<YAMLError["code"], string>> = {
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
  const lists = new NumberLists(plainSpaces(saved.replace(/\r\n?/g, "\n")));
  const { text } = lists;
  checkTextSize(fileName, text, lists.count);
  const lineCounter = new LineCounter();
  // The parser's own search for repeated keys takes time with the square of their number.
  const options = { lineCounter, merge: true, prettyErrors: false, stringKeys: true, uniqueKeys: false };
  const document = parseDocument(text, options);
  const at = (offset: number, linesDown = 0) => `${fileName}:${lineCounter.linePos(offset).line + linesDown}`;
  for (const [pattern, cause] of FOREIGN_TEXT) {
    if (pattern.test(text)) throw new InputError(`${at(text.search(pattern))}  ${cause}`);
  }
  const error = document.errors[0] ?? document.warnings[0];
  if (error) {
    const cause = SYNTAX_ADVICE[error.code] ?? `${error.message}.`;
    throw new InputError(`${at(error.pos[0])}  Not valid YAML or JSON. ${cause}`);
  }
  const targets = checkNodes(document, at);
  return {
    data: contentOf(document, fileName, lists),
    place: (path) => at(...offsetOf(document, path, targets, lists)),
  };
}

/** Text copied from a web page has no-break spaces where YAML needs plain ones. */
function plainSpaces(text: string): string {
  if (!text.includes("\u00a0")) return text;
  return text.replace(/(?<=^|[:,-])[ \u00a0]+/gm, (gap) => " ".repeat(gap.length));
}

/** Refuses repeated keys and loose aliases, and gives the node that each alias stands for. */
function checkNodes(document: Document, at: (offset: number) => string): Map<unknown, unknown> {
  const anchors = new Map<string, unknown>();
  const targets = new Map<unknown, unknown>();
  const fail = (node: Node, cause: string) => new InputError(`${at(node.range?.[0] ?? 0)}  ${cause}`);
  visit(document, {
    Node(_, node) {
      if (node.anchor) anchors.set(node.anchor, node);
      if (isMap(node)) checkKeys(node, fail);
      if (!isAlias(node)) return;
      if (!anchors.has(node.source)) throw fail(node, `The alias *${node.source} has no anchor above it.`);
      targets.set(node, anchors.get(node.source));
      if (targets.size > CASE_LIMITS.aliases) {
        throw fail(node, `A case may use at most ${figure(CASE_LIMITS.aliases)} YAML aliases.`);
      }
    },
  });
  return targets;
}

function checkKeys(map: YAMLMap, fail: (node: Node, cause: string) => InputError): void {
  const { keysOfOneMap } = CASE_LIMITS;
  if (map.items.length > keysOfOneMap) throw fail(map, `This map ${overLimit(map.items.length, keysOfOneMap, "keys")}`);
  const seen = new Set<unknown>();
  for (const { key } of map.items) {
    if (!isScalar(key) || key.value === "<<") continue;
    if (seen.has(key.value)) throw fail(key, "Not valid YAML or JSON. This key is given twice.");
    seen.add(key.value);
  }
}

function contentOf(document: Document, fileName: string, lists: NumberLists): unknown {
  let data: unknown;
  try {
    data = document.toJS({ maxAliasCount: CASE_LIMITS.aliases + 1 });
  } catch (error) {
    const { message } = error as Error;
    const cause = /alias count/.test(message)
      ? `Nested, they count as more than ${figure(CASE_LIMITS.aliases)}`
      : message;
    throw new InputError(`${fileName}  Its YAML aliases cannot be expanded. ${cause}.`);
  }
  const parts = [data].filter(isObject);
  let values = 0;
  for (const part of parts) {
    lists.restored(part);
    for (const [key, child] of Array.isArray(part) ? part.entries() : Object.entries(part)) {
      if (isObject(child)) parts.push(child);
      else if (typeof child === "string") part[key] = lists.restored(child);
      values++;
    }
    if (values > CASE_LIMITS.values) {
      throw new InputError(
        `${fileName}  With its YAML aliases expanded it has over ${figure(CASE_LIMITS.values)} values, which is the limit.`,
      );
    }
  }
  return data;
}

/** Where the field starts or, if it is not written, where its nearest written parent does; and how many lines below. */
function offsetOf(
  document: Document,
  path: Path,
  targets: Map<unknown, unknown>,
  lists: NumberLists,
): [number, number?] {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const key of path) {
    node = targets.get(node) ?? node;
    const only = isSeq(node) && node.items.length === 1 && isScalar(node.items[0]) ? node.items[0] : undefined;
    const linesDown = lists.linesDown(only?.value, Number(key));
    if (linesDown !== undefined) return [only?.range?.[0] ?? offset, linesDown];
    const pair = isMap(node) ? node.items.find((item) => isScalar(item.key) && item.key.value === key) : undefined;
    const marker = isSeq(node) ? node.items[Number(key)] : pair?.key;
    if (!isObject(marker) || !Array.isArray(marker.range)) break;
    offset = marker.range[0];
    node = pair ? pair.value : marker;
  }
  return [offset];
}
