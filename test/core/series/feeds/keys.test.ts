import { expect, test } from "vitest";
import { hideKeys, withKeys } from "../../../../core/series/feeds/keys.ts";

test.each([
  ["url: https://a.example/x?apikey=sesame&zone=BE # or http://b.example/?key=sesame", ["sesame"]],
  ["{url: https://a.example/x?sv=2024&sig=ab%2Bc/d==, column: kW}", ["ab%2Bc/d=="]],
  ['{"url": "https:\\/\\/a.example\\/x?a=1\\u0026securityToken=0a1b-2c3d"}', ["0a1b-2c3d"]],
  ["url: https://a.example/3f9c2b7e81d04a55/estimate?k=AbC1dE2fG3hI4jK5", ["3f9c2b7e81d04a55", "AbC1dE2fG3hI4jK5"]],
  ["url: https://a.example/day-ahead-prices-2026.csv?from={from}&key={token}&code=BE", []],
  ["file: exports/3f9c2b7e81d04a55.csv", []],
])("in %s the keys are %j", (text, keys) => {
  const hidden = hideKeys(text);
  expect(hidden.keys).toEqual(keys);
  for (const key of keys) expect(hidden.text).not.toContain(key);
  expect(withKeys([hidden.text], keys)).toEqual([text]);
});
