import { currencyCodes } from "../series/currency.ts";

/** Where the euro is not the likeliest currency. */
const BY_ZONE: [zone: RegExp, currency: string][] = [
  [/London|Belfast|Guernsey|Jersey|Isle_of_Man/, "GBP"],
  [/Zurich|Vaduz/, "CHF"],
  [/Stockholm/, "SEK"],
  [/Oslo/, "NOK"],
  [/Copenhagen/, "DKK"],
  [/Warsaw/, "PLN"],
  [/Prague/, "CZK"],
  [/Budapest/, "HUF"],
  [/Bucharest/, "RON"],
  [/^Australia/, "AUD"],
  [/Auckland/, "NZD"],
  [/Tokyo/, "JPY"],
  [/Seoul/, "KRW"],
  [/Shanghai/, "CNY"],
  [/Kolkata|Calcutta/, "INR"],
  [/Singapore/, "SGD"],
  [/Johannesburg/, "ZAR"],
  [/Sao_Paulo/, "BRL"],
  [/Mexico_City/, "MXN"],
  [/^Canada|Toronto|Vancouver|Edmonton|Winnipeg|Halifax|Regina|St_Johns/, "CAD"],
  [/^America|^US|Honolulu/, "USD"],
];

/** The currency that a file's sign or coin stands for. The site's zone chooses among dollars, or where there is none. */
export function currencyOf(written: string | undefined, timezone: string): string {
  const local = BY_ZONE.find(([zone]) => zone.test(timezone))?.[1] ?? "EUR";
  const codes = currencyCodes(written ?? "");
  return codes.length === 0 || codes.includes(local) ? local : codes[0];
}
