import { expect, test } from "vitest";
import { requireKeys } from "../../../core/case/keys.ts";
import { validateCase } from "../../../core/case/validate.ts";
import { newKey } from "../../../infra/keys/key.ts";

const [coordinatorKey, north, south] = [0, 1, 2].map(() => newKey().publicKey);

function caseWith(coordinator: string | undefined, ...owners: [string, string?][]) {
  const microgrids = owners.map(([taskQueue, publicKey], index) => ({ id: `mg${index}`, taskQueue, publicKey }));
  const data = JSON.parse(JSON.stringify({ coordinatorKey: coordinator, microgrids }));
  return validateCase({ data, place: () => "case" }, "case");
}

test.each([
  [[undefined, ["a", north]], "coordinatorKey: is missing, but mg0 has a publicKey."],
  [[coordinatorKey, ["a", north.slice(0, -1)]], "is not a public key. Give the whole line"],
  [[coordinatorKey, ["a", coordinatorKey]], "microgrids[mg0].publicKey: is the coordinator's."],
  [[coordinatorKey, ["a", north], ["a", south]], "microgrids[mg1].publicKey: differs from that of mg0"],
])("keys that cannot work are refused (%#)", (keys, message) => {
  expect(() => caseWith(...keys)).toThrow(message);
});

test("one key serves a task queue, and a case with an owner that has none opens but is not planned", () => {
  requireKeys(caseWith(coordinatorKey, ["a"], ["a", north]));
  const keyless = caseWith(coordinatorKey, ["a", north], ["b"], ["c"]);
  expect(() => requireKeys(keyless)).toThrow(/microgrids\[mg1\].publicKey: is missing.*mg1 and 1 more/);
});
