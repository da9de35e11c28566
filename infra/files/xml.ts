const TAG = /<(\/?)(?:\w+:)?(\w+)([^<>]*)>([^<]*)/g;
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

export interface TagVisitor {
  /** `text` is what stands between this tag and the next. */
  open(name: string, attributes: string, text: string): void;
  close?(name: string): void;
}

/** Walks the tags of a workbook's part, without their namespace prefixes, and builds no tree. */
export function visitTags(xml: string, visitor: TagVisitor): void {
  for (const match of xml.matchAll(TAG)) {
    const isEmpty = match[3].endsWith("/");
    if (!match[1]) visitor.open(match[2], match[3], isEmpty ? "" : match[4]);
    if (match[1] || isEmpty) visitor.close?.(match[2]);
  }
}

/** A function that gives the attribute `name` of a tag, or "". */
export function attribute(name: string): (attributes: string) => string {
  const pattern = new RegExp(`[\\s:]${name}=(?:"([^"]*)"|'([^']*)')`);
  return (attributes) => {
    const match = pattern.exec(attributes);
    return match ? unescaped(match[1] ?? match[2]) : "";
  };
}

/** The attributes of every `name` tag. */
export function tagsNamed(xml: string, name: string): string[] {
  const found: string[] = [];
  visitTags(xml, { open: (tag, attributes) => tag === name && found.push(attributes) });
  return found;
}

/** Undoes XML's escapes, and Excel's own `_x000D_`. */
export function unescaped(text: string): string {
  if (!text.includes("&") && !text.includes("_x")) return text;
  return text.replace(/&(\w+);|&#(x?\w+);|_(x[\dA-F]{4})_/g, (whole, name, code, excel) =>
    name ? (Object.hasOwn(ENTITIES, name) ? ENTITIES[name] : whole) : String.fromCodePoint(Number(`0${code ?? excel}`)),
  );
}
