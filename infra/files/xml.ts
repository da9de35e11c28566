import { SaxesParser } from "saxes";
import { fileError } from "../../core/series/messages.ts";

export type Attributes = Record<string, string | undefined>;

export interface XmlVisitor {
  open?(name: string, attributes: Attributes): void;
  /** `text` is what the element holds after its last child, so all that a leaf holds. */
  close?(name: string, text: string): void;
}

export interface XmlNode {
  name: string;
  attributes: Attributes;
  text: string;
  children: XmlNode[];
}

/** Walks the elements of a document, by their names without a prefix, and builds no tree. */
export function visitXml(file: string, xml: string, visitor: XmlVisitor): void {
  const parser = new SaxesParser();
  let text = "";
  const collect = (part: string) => {
    text += part;
  };
  parser.on("text", collect);
  parser.on("cdata", collect);
  parser.on("opentag", ({ name, attributes }) => {
    text = "";
    visitor.open?.(withoutPrefix(name), attributes);
  });
  parser.on("closetag", ({ name }) => {
    visitor.close?.(withoutPrefix(name), text);
    text = "";
  });
  parser.on("error", ({ message }) => {
    const cause = message.replace(/^\d+:\d+: |\.$/g, "").slice(0, 80);
    throw fileError(file, parser.line, `The XML is damaged or cut short (${cause}). Export it again.`);
  });
  parser.write(xml.trimStart()).close();
}

/** The root of a document that is small enough to hold as a tree. */
export function parseXml(file: string, xml: string): XmlNode {
  const open: XmlNode[] = [{ name: "", attributes: {}, text: "", children: [] }];
  visitXml(file, xml, {
    open(name, attributes) {
      const node = { name, attributes, text: "", children: [] };
      open[open.length - 1].children.push(node);
      open.push(node);
    },
    close(_, text) {
      open[open.length - 1].text = text.trim();
      open.pop();
    },
  });
  return open[0].children[0];
}

export function childrenOf(node: XmlNode, name: string): XmlNode[] {
  return node.children.filter((child) => child.name === name);
}

/** The text of the first element that `names` lead to from `node`, or "". */
export function textAt(node: XmlNode | undefined, ...names: string[]): string {
  return names.reduce((parent, name) => parent?.children.find((child) => child.name === name), node)?.text ?? "";
}

function withoutPrefix(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}
