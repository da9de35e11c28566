// The rules that keep the folders showing the design. docs/architecture.md explains them.
import { posix } from "node:path";

/** The top-level folders that each may import, besides itself. The fronts, bench/ and examples/ may import any. */
const MAY_IMPORT = {
  core: [],
  workflows: ["core", "migrations"],
  infra: ["core"],
  migrations: ["core", "infra"],
  report: ["core", "infra"],
  activities: ["core", "workflows", "infra", "migrations", "report"],
  app: ["core", "workflows", "infra", "migrations", "report", "activities"],
};

const COMMENT_LINE = /^\s*(\/\/|\/?\*).*$/gm;
const RELATIVE_IMPORT = /\b(?:from|import)\s*\(?\s*"(\.\.?\/[^"]+)"/g;

/** What is wrong with the imports of `sources`, a map from each file's path to its text. Imports of types count. */
export function importFaults(sources) {
  const imports = [...sources].flatMap(([from, text]) =>
    [...text.replace(COMMENT_LINE, "").matchAll(RELATIVE_IMPORT)].map(([, path]) => ({
      from,
      to: posix.join(posix.dirname(from), path),
    })),
  );
  return [...imports.flatMap(wrongDirection), ...circlesIn(imports.flatMap(betweenFolders))];
}

function wrongDirection({ from, to }) {
  const [own, other] = [from, to].map((path) => path.split("/")[0]);
  if (own === other || (MAY_IMPORT[own]?.includes(other) ?? true)) return [];
  return [{ name: `${own}/ may not import ${other}/`, imports: [`${from} imports ${to}`] }];
}

/** An import as a step between two neighbours in the tree. A folder's loose files count as one neighbour, `folder/*`. */
function betweenFolders({ from, to }) {
  const [own, other] = [from, to].map((path) => [...path.split("/").slice(0, -1), "*"]);
  const parting = own.findIndex((name, depth) => name !== other[depth]);
  if (parting < 0) return [];
  const [start, end] = [own, other].map((names) => names.slice(0, parting + 1).join("/"));
  return [{ start, end, reason: `${from} imports ${to}` }];
}

/** Each largest set of folders that all lead to each other, with one import for each step among them. */
function circlesIn(steps) {
  const starts = [...new Set(steps.map(({ start }) => start))].sort();
  const reach = new Map(starts.map((start) => [start, reachedFrom(start, steps)]));
  const circles = new Map();
  for (const { start, end, reason } of steps.filter(({ start, end }) => reach.get(end)?.has(start))) {
    const members = starts.filter((other) => reach.get(start).has(other) && reach.get(other).has(start));
    const name = `${members.join(", ")} form a circle`;
    circles.set(name, (circles.get(name) ?? new Map()).set(`${start} ${end}`, reason));
  }
  return [...circles].map(([name, reasons]) => ({ name, imports: [...reasons.values()] }));
}

function reachedFrom(start, steps) {
  const reached = new Set([start]);
  // A Set's iterator also visits the entries added on the way.
  for (const folder of reached) for (const step of steps) if (step.start === folder) reached.add(step.end);
  return reached;
}
