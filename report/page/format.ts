const formats = new Map<number, Intl.NumberFormat>();

/** A number with thousands separators; what rounds to zero has no sign. The page's script uses this too. */
export function fixed(value: number, digits = 0): string {
  const format =
    formats.get(digits) ??
    new Intl.NumberFormat("en-GB", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  formats.set(digits, format);
  return format.format(Math.abs(value) < 0.5 / 10 ** digits ? 0 : value);
}

export function money(value: number): string {
  return fixed(value, 2);
}

/** Three significant digits, but never fewer than the whole number has. */
export function amount(value: number): string {
  return Math.abs(value) >= 100 ? fixed(value) : (value + 0).toLocaleString("en-GB", { maximumSignificantDigits: 3 });
}

export function percent(share: number, digits = 0): string {
  return `${fixed(share * 100, digits)}\u00a0%`;
}

export function count(howMany: number, noun: string): string {
  return `${fixed(howMany)} ${noun}${howMany === 1 ? "" : "s"}`;
}

/** The decimals that show the largest of some values to three digits or more. */
export function digitsFor(values: readonly (number | null)[]): number {
  const largest = values.reduce<number>((most, value) => Math.max(most, Math.abs(value ?? 0)), 0);
  return largest > 0 ? Math.min(6, Math.max(0, 2 - Math.floor(Math.log10(largest)))) : 0;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** "a, b and c", each once. */
export function listOf(names: readonly string[]): string {
  return new Intl.ListFormat("en-GB").format(new Set(names));
}
