// Fails if an import points the wrong way, or if folders at any depth form a circle.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { importFaults } from "./import-rules.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const { include } = JSON.parse(readFileSync("tsconfig.json", "utf8"));
const under = (path) => readdirSync(path, { recursive: true }).map((name) => `${path}/${name.replaceAll("\\", "/")}`);
const paths = include
  .filter((path) => existsSync(path))
  .flatMap((path) => (path.endsWith(".ts") ? path : under(path)))
  .filter((path) => path.endsWith(".ts"));

const faults = importFaults(new Map(paths.map((path) => [path, readFileSync(path, "utf8")])));
for (const { name, imports } of faults) console.error([`${name}:`, ...imports].join("\n  "));
if (faults.length > 0) process.exitCode = 1;
