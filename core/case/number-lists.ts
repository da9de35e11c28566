/**
 * Most of a large case is lists of numbers, and the YAML parser takes a kilobyte for each. So each such list is
 * replaced by one short mark that keeps the lines as they were, and is put back after parsing.
 */

/** From Unicode's private range, so that no case has it. */
const MARK = "\ue000";
const MARKED = /\ue000(\d+)/g;
const FEWEST = 8;
const NUMBER = /^\s*-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?\s*$/;
const IN_BRACKETS = /(?<=\[)[-+\d\s.,eE]{15,}(?=\])/g;
const DASHED = /^( *- +)(-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?) *$/;

export class NumberLists {
  /** The case with marks in place of its lists. */
  readonly text: string;
  /** How many numbers were taken out. */
  count = 0;
  /** Each list as it was written, with commas between its numbers. */
  readonly #lists: string[] = [];

  constructor(text: string) {
    this.text = text.includes(MARK) ? text : this.#withoutDashed(this.#withoutBracketed(text));
  }

  /** `value` with its lists back, if it is an array or a text that has marks. An array is changed in place. */
  restored(value: unknown): unknown {
    // What looked like a list may have stood inside quotes.
    if (typeof value === "string") return value.replace(MARKED, (mark, index) => this.#lists[index] ?? mark);
    if (!Array.isArray(value) || !value.some((item) => this.#listOf(item))) return value;
    for (const item of value.splice(0)) {
      for (const each of this.#listOf(item)?.split(",").map(Number) ?? [item]) value.push(each);
    }
    return value;
  }

  /** How many lines below the mark its item `index` stands; undefined if `value` is no mark. */
  linesDown(value: unknown, index: number): number | undefined {
    const items = this.#listOf(value)?.split(",", index + 1);
    return items && items.join().trimEnd().split("\n").length - 1;
  }

  #listOf(value: unknown): string | undefined {
    return typeof value === "string" && value[0] === MARK ? this.#lists[Number(value.slice(1))] : undefined;
  }

  #take(list: string, count: number): string {
    this.count += count;
    return `${MARK}${this.#lists.push(list) - 1}`;
  }

  #withoutBracketed(text: string): string {
    return text.replace(IN_BRACKETS, (list) => {
      const items = list.split(",");
      if (items.length < FEWEST || !items.every((item) => NUMBER.test(item))) return list;
      const lines = list.split("\n");
      const indent = lines.length > 1 ? /^\s*/.exec(lines[lines.length - 1])?.[0] : "";
      return `${this.#take(list, items.length)}${"\n".repeat(lines.length - 1)}${indent}`;
    });
  }

  #withoutDashed(text: string): string {
    if (!/^ *- +-?\d/m.test(text)) return text;
    const lines = text.split("\n");
    for (let first = 0, next = 1; first < lines.length; first = next++) {
      const [, dash, number] = DASHED.exec(lines[first]) ?? [];
      if (!dash) continue;
      const numbers = [number];
      for (let match = DASHED.exec(lines[next] ?? ""); match?.[1] === dash; match = DASHED.exec(lines[++next] ?? "")) {
        numbers.push(match[2]);
      }
      if (numbers.length < FEWEST) continue;
      lines.fill("", first, next);
      lines[first] = `${dash}${this.#take(numbers.join(",\n"), numbers.length)}`;
    }
    return lines.join("\n");
  }
}
