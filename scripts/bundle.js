// Loading some 400 small modules takes longer than planning a microgrid, and each thread would do it again. So what a
// process or a thread starts from becomes one file, in which each module still runs only when it is first imported.
// dist/ keeps the single modules too, for the library.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";

/** Most commands load these, so they go inside. */
const EVERYDAY = ["commander", "luxon", "papaparse", "yaml", "zod"];

export async function bundleEntryPoints() {
  const { build } = await import("esbuild");
  const tasks = readdirSync("dist/activities/tasks").flatMap((name) => name.match(/^.+(?=\.js$)/) ?? []);
  const { metafile } = await build({
    // Each is one folder deep, like infra/paths.js, which finds dist/ from its own place.
    entryPoints: [
      ...["cli/main", "workers/thread", "workers/keeper"].map((name) => ({ in: `dist/${name}.js`, out: name })),
      ...tasks.map((name) => ({ in: `dist/activities/tasks/${name}.js`, out: `bundled/${name}` })),
    ],
    outdir: "dist",
    allowOverwrite: true,
    bundle: true,
    format: "esm",
    platform: "node",
    minifyWhitespace: true,
    lineLimit: 120,
    banner: {
      js: 'import { createRequire as requireAt } from "node:module"; const require = requireAt(import.meta.url);',
    },
    plugins: [leaveOutside, keepZodEnglish].map((setup) => ({ name: setup.name, setup })),
    metafile: true,
    logLevel: "error",
  });
  writeFileSync("dist/bundled/LICENSES.txt", licencesOf(Object.keys(metafile.inputs)));
}

function licencesOf(inputs) {
  const folders = new Set(inputs.flatMap((path) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []));
  const texts = [...folders].map((folder) => {
    const { name, license } = manifestIn(folder);
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name}\n\n${file ? readFileSync(`${folder}/${file}`, "utf8") : license}`;
  });
  return texts.join("\n\n");
}

/**
 * The other dependencies stay outside. A bundle's `import` statements all run at its start, so each is required instead,
 * by the module that needs it. One that cannot be required goes inside too.
 */
function leaveOutside(bundler) {
  const { dependencies, optionalDependencies } = manifestIn(".");
  const others = Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => !EVERYDAY.includes(name));
  bundler.onResolve({ filter: /^[@\w]/ }, ({ path, kind }) => {
    const name = others.find((other) => `${path}/`.startsWith(`${other}/`));
    if (!name && !isBuiltin(path)) return undefined;
    if (kind !== "import-statement") return { path, external: true };
    return !name || canRequire(name, path) ? { path, namespace: "outside" } : undefined;
  });
  bundler.onLoad({ filter: /./, namespace: "outside" }, ({ path }) => ({
    contents: `module.exports = require(${JSON.stringify(path)});`,
  }));
}

function canRequire(name, path) {
  const require = createRequire(import.meta.url);
  const folders = require.resolve.paths(name).map((modules) => `${modules}/${name}`);
  try {
    return require.resolve(path).endsWith(".cjs") || manifestIn(folders.find(existsSync)).type !== "module";
  } catch {
    return false;
  }
}

function manifestIn(folder) {
  return JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
}

/** zod's translations are half of it. */
function keepZodEnglish(bundler) {
  bundler.onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({
    contents: 'export { default as en } from "./en.js";',
  }));
}
