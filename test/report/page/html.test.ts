import fc from "fast-check";
import { expect, test } from "vitest";
import { embedJson, html } from "../../../report/page/html.ts";

const text = fc.string({
  unit: fc.constantFrom("<", ">", "&", '"', "'", "</script>", "<!--", "&#60;", "$&", "a", "é"),
});

test("any text, however deeply nested, comes back whole and holds no markup", () => {
  fc.assert(
    fc.property(text, (given) => {
      const { markup } = html`${[false, [html`${given}`], null]}`;
      expect(markup).not.toMatch(/[<>"']/);
      expect(markup.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))).toBe(given);
    }),
    { seed: 1 },
  );
});

test("embedded JSON cannot end its script element", () => {
  fc.assert(
    fc.property(text, (given) => {
      const { markup } = embedJson({ given });
      expect(markup).not.toContain("<");
      expect(JSON.parse(markup)).toEqual({ given });
    }),
    { seed: 1 },
  );
});
