import { InputError } from "../errors.ts";

/** `prices.csv:2140  text`, the form of every note and error about a file. */
export function located(file: string, line: number | null, text: string): string {
  return `${file}${line === null ? "" : `:${line}`}  ${text}`;
}

export function fileError(file: string, line: number | null, text: string): InputError {
  return new InputError(located(file, line, text));
}

/** An option under both of its names: `dateOrder` (--date-order). */
export function option(name: string): string {
  return `\`${name}\` (--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)})`;
}

/** 1 row; 8,380 rows. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-GB")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Text from a file, made short and safe to print on a terminal. */
export function quoted(text: string | number): string {
  const plain = String(text).replace(/\p{Cc}+/gu, " ");
  return `"${plain.length > 80 ? `${plain.slice(0, 77)}…` : plain}"`;
}

export function listed(texts: readonly (string | number)[], most = 25): string {
  const shown = texts.slice(0, most).map(quoted).join(", ");
  return texts.length > most ? `${shown} and ${texts.length - most} more` : shown;
}

/** A measured value, to as many digits as a reader can use. */
export function figure(value: number): string {
  return value.toLocaleString("en-GB", { maximumSignificantDigits: 4 });
}
