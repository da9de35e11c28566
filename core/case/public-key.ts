/** How a case spells a party's public key. */
export const PUBLIC_KEY_PREFIX = "leeway1:";
export const PUBLIC_KEY_FORM = new RegExp(`^${PUBLIC_KEY_PREFIX}[\\w-]{85}[AQgw]$`);
