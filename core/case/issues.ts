import type { z } from "zod";
import { total } from "../numbers.ts";
import { deviceAdvice } from "./device-advice.ts";
import { type Fault, figure, isObject, type Path, shorten, valueAt } from "./faults.ts";
import { nearestName } from "./nearest.ts";

type Issue = z.core.$ZodIssue;

const TYPE_NAMES: Record<string, string> = {
  number: "a number",
  int: "a whole number",
  string: "text",
  boolean: "true or false",
  array: "a list",
  object: "a map of keys and values",
};

/** Parts of a case that take either of two forms: the keys that mark one form, and a key that both have. */
const TWO_FORMS = [
  {
    marks: ["forecast", "lower", "upper", "history", "weather", "method", "confidence"],
    shared: "budgetHours",
    rule: "An uncertain series is either given (forecast, lower, upper) or learnt (capacityKw, history).",
  },
  {
    marks: ["load", "taskQueue"],
    shared: "id",
    rule: "A microgrid is either given in full, or is only an id and a taskQueue.",
  },
];

/** Zod's issues in the user's terms. */
export function explainIssues(issues: readonly Issue[], data: unknown, parent: Path = []): Fault[] {
  const misspelt = new Set(issues.flatMap(intendedFields));
  return issues.flatMap((issue) => {
    const path = [...parent, ...issue.path];
    const value = valueAt(data, path);
    // A misspelt key is one mistake, not an unknown key and a missing one.
    if (value === undefined) return misspelt.has(issue.path.join()) ? [] : [{ path, cause: "is missing." }];
    if (issue.code === "unrecognized_keys") {
      return issue.keys.map((key) => ({ path: [...path, key], cause: unknownKey(key, knownKeys(issue)) }));
    }
    if (issue.code !== "invalid_union") return [{ path, cause: causeOf(issue, value) }];
    const meant = likeliestForm(issue.errors);
    if (meant) return explainIssues(meant, data, path);
    return [{ path, cause: wrongType(issue.errors.flatMap(expectedTypes), value) }];
  });
}

/** Zod's report of an unknown key omits the known ones. Parse with this error map, which carries them in the message. */
export const listKnownKeys: z.core.$ZodErrorMap = (issue) => {
  if (issue.code !== "unrecognized_keys") return undefined;
  return Object.keys((issue.inst as z.ZodObject).shape).join(" ");
};

function knownKeys(issue: z.core.$ZodIssueUnrecognizedKeys): string[] {
  return issue.message.split(" ");
}

function intendedFields(issue: Issue): string[] {
  if (issue.code !== "unrecognized_keys") return [];
  return issue.keys.map((key) => [...issue.path, nearestName(key, knownKeys(issue))].join());
}

/** Of the forms that a field may take, the one of the value's type with the fewest strange keys, then faults. */
function likeliestForm(forms: Issue[][]): Issue[] | undefined {
  const isOtherKind = (issue: Issue) => issue.code === "invalid_value" && issue.path.join() === "kind";
  const kinds = forms
    .flat()
    .flatMap((issue) => (issue.code === "invalid_value" && isOtherKind(issue) ? issue.values : []));
  const ofKind = forms.filter((issues) => !issues.some(isOtherKind));
  if (ofKind.length === 0) return [{ code: "invalid_value", path: ["kind"], values: [...new Set(kinds)], message: "" }];
  return ofKind
    .filter((issues) => expectedTypes(issues).length === 0)
    .sort((one, other) => total(one.map(misfit)) - total(other.map(misfit)))[0];
}

function misfit(issue: Issue): number {
  if (issue.path.length > 0) return issue.path.length === 1 ? 1 : 0;
  if (issue.code === "invalid_union") return total((likeliestForm(issue.errors) ?? []).map(misfit));
  if (issue.code !== "unrecognized_keys") return 0;
  return total(issue.keys.map((key) => (nearestName(key, knownKeys(issue)) ? 1 : 100)));
}

function expectedTypes(issues: Issue[]): string[] {
  return issues.flatMap((issue) => (issue.code === "invalid_type" && issue.path.length === 0 ? [issue.expected] : []));
}

function unknownKey(key: string, known: string[]): string {
  const mixed = TWO_FORMS.find(({ marks, shared }) => marks.includes(key) && known.includes(shared));
  if (mixed) return `does not go with the other keys here. ${mixed.rule}`;
  if (/^\d+$/.test(key)) return "is not a known key. If a decimal comma led to it, write a point instead.";
  const advice = known.includes("devices") && deviceAdvice(key);
  if (advice) return `is not a known key. ${advice}`;
  const nearest = nearestName(key, known);
  if (nearest) return `is not a known key. Did you mean "${nearest}"?`;
  return `is not a known key. The keys here are ${known.join(", ")}.`;
}

function causeOf(issue: Issue, value: unknown): string {
  switch (issue.code) {
    case "invalid_type":
      return wrongType([issue.expected], value);
    case "invalid_value": {
      const advice = issue.path.at(-1) === "kind" && deviceAdvice(String(value));
      if (advice) return `${shown(value)} is no kind of its own. ${advice}`;
      return `must be one of ${issue.values.join(", ")}, not ${shown(value)}.`;
    }
    case "too_small":
      if (typeof value !== "number") return "must not be empty.";
      return `must be ${issue.inclusive ? "at least" : "above"} ${issue.minimum}, not ${shown(value)}.`;
    case "too_big":
      return tooBig(issue, value);
    default:
      return `${shown(value)} ${issue.message}`;
  }
}

function tooBig(issue: z.core.$ZodIssueTooBig, value: unknown): string {
  if (typeof value !== "number") return `must be no longer than ${issue.maximum}.`;
  const cause = `must be ${issue.inclusive ? "at most" : "below"} ${issue.maximum}, not ${shown(value)}.`;
  const isShare = issue.maximum <= 10 && value >= 2 && value / 100 <= issue.maximum;
  return isShare ? `${cause} If that is a percentage, write the fraction ${figure(value / 100)}.` : cause;
}

function wrongType(expected: string[], value: unknown): string {
  const isSeries = expected.includes("number") && expected.includes("array");
  const wanted = isSeries ? "a number, a list of numbers or {file, column}" : (TYPE_NAMES[expected[0]] ?? expected[0]);
  if (value === null) return `is empty, but must be ${wanted}.`;
  return `must be ${wanted}, not ${shown(value)}.${typeAdvice(expected, value)}`;
}

function typeAdvice(expected: string[], value: unknown): string {
  if (expected.includes("string") && !isObject(value)) return " Put it in quotes.";
  if (!expected.includes("number") || typeof value !== "string" || !/^\W*\d/.test(value)) return "";
  return ' Write it bare, such as 1234.5: with a decimal point and no thousands separator. Quotes need a unit, as in "2 MW".';
}

function shown(value: unknown): string {
  if (isObject(value)) return Array.isArray(value) ? "a list" : "a map";
  return typeof value === "string" ? `"${shorten(value)}"` : String(value);
}
