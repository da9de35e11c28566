/** What a price's unit says about its currency. Nothing is ever converted between currencies. */

const CODES = new Set(Intl.supportedValuesOf("currency"));
const DOLLARS = "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP UYU BRL";

/** The currencies that a sign or a coin may stand for. */
const SIGNS: [sign: RegExp, codes: string][] = [
  [/^(?:euros?|(?:c|ct)?€(?:c|ct|cents?)?|eur(?:o?cents?|ct?))$/, "EUR"],
  [/^(?:£|p|pence|gbx)$/, "GBP"],
  [/^(?:[a-z]{0,2}\$|dollars?|¢)$/, DOLLARS],
  [/^(?:kr|[öøo]re)$/, "SEK NOK DKK ISK"],
  [/^[¥円元]$/, "JPY CNY"],
  [/^(?:zł|gr)$/, "PLN"],
  [/^rp$/, "CHF IDR"],
  [/^kč$/, "CZK"],
  [/^ft$/, "HUF"],
  [/^lei$/, "RON MDL"],
  [/^(?:₹|paise)$/, "INR"],
  [/^(?:₽|руб|коп)$/, "RUB"],
  [/^[₩원]$/, "KRW"],
];

/** Roughly how many of each currency buy a dollar. Only the order of magnitude is used, and only to warn. */
const PER_DOLLAR: [count: number, codes: string][] = [
  [1, "USD EUR GBP CHF CAD AUD NZD SGD"],
  [4, "PLN RON BRL ILS AED SAR MYR"],
  [8, "SEK NOK DKK CNY HKD"],
  [20, "CZK MXN ZAR TWD THB"],
  [100, "JPY INR ISK RUB"],
  [400, "HUF"],
  [1000, "KRW CLP"],
];

/** The ISO codes that a text such as `EUR`, `€` or `öre` may mean; none if it is not known as a currency. */
export function currencyCodes(text: string): string[] {
  if (CODES.has(text.toUpperCase())) return [text.toUpperCase()];
  return SIGNS.find(([sign]) => sign.test(text.toLowerCase()))?.[1].split(" ") ?? [];
}

/** Whether two texts surely name different currencies. */
export function clash(one: string, other: string): boolean {
  const [ones, others] = [currencyCodes(one), currencyCodes(other)];
  return ones.length > 0 && others.length > 0 && !ones.some((code) => others.includes(code));
}

/** About how much of `currency` a dollar is, if that is known. */
export function perDollar(currency: string): number | undefined {
  const [code] = currencyCodes(currency);
  return PER_DOLLAR.find(([, codes]) => code && codes.includes(code))?.[0];
}

/** A currency in a column's name, as in `SpotPriceEUR` or `Price (€)`. Rare codes, such as ALL, are too like words. */
export function currencyInName(name: string): string | undefined {
  const words = name.slice(0, 200).match(/\p{Sc}|[A-Z]{3}(?![a-z])|(?<![A-Za-z])[a-z]{3}(?![a-z])/gu) ?? [];
  return words.find((word) => perDollar(word) !== undefined);
}
