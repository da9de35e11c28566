/** A name as lower-case words: `HourUTC` and `hour_utc` both give `hour utc`. */
export function wordsOf(name: string): string {
  return folded(name.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2").replace(/[^\p{L}\p{N}]+/gu, " "));
}

/** Text without its letter case. By way of capitals, so that Größe and GRÖSSE meet. */
export function folded(text: string | number): string {
  return String(text).normalize("NFKC").toUpperCase().toLowerCase().replace(/\s+/g, " ").trim();
}
