/** Keys that a user wrote into addresses. A run stores its case, so they are taken out of that copy. */

const ADDRESS = /(https?:\\?\/\\?\/[^\s/?#"']+)([^\s"']*)/g;
const NAMED =
  /(?<=(?:key|token|secret|sig|signature|auth|pass|password|pwd|code|credential|app_?id)=)[\w.~%+=/-]{6,}/gi;
/** A long part of a path or a query that mixes letters and digits, and is not a row of words and numbers. */
const UNNAMED = /(?<=[/=])(?=[\w-]*?(?:[a-z]\d+[a-z]|\d[a-z]+\d))[\w-]{16,}/gi;
const STAND_IN = /hidden-key-(\d+)/g;

/** The text with a stand-in for whatever may be a key in one of its addresses, and what each stands for. */
export function hideKeys(text: string): { text: string; keys: string[] } {
  const keys: string[] = [];
  const hide = (key: string) => `hidden-key-${keys.indexOf(key) + 1 || keys.push(key)}`;
  const hidden = text.replace(ADDRESS, (_, origin, rest) => origin + rest.replace(NAMED, hide).replace(UNNAMED, hide));
  return { text: hidden, keys };
}

export function hasHiddenKeys(value: object): boolean {
  return JSON.stringify(value).search(STAND_IN) >= 0;
}

export function withKeys<Value extends object>(value: Value, keys: string[]): Value {
  return JSON.parse(JSON.stringify(value).replace(STAND_IN, (standIn, place) => keys[place - 1] ?? standIn));
}

/** The values of an address that are keys by their names. */
export function namedKeysIn(address: string): string[] {
  return address.match(NAMED) ?? [];
}
