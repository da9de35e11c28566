// Builds the native addon of @tensorflow/tfjs-node against the libraries in TensorFlow's own Python wheel.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { unzipSync } from "fflate";
import { builtFile, cacheFolder } from "../dist/infra/paths.js";
import { onPath } from "../dist/infra/programs/cache.js";
import { fetchWheel, pythonWithPip } from "../dist/infra/programs/wheel.js";

const WHEEL = {
  requirement: "tensorflow-cpu==2.15.1",
  sha256: "54660c074d7241a503e81edfd9f5ef5af88f64051b72e2945f26318c790f2d26",
  target: ["--python-version=3.11", "--platform=manylinux2014_x86_64"],
};
const LIBRARIES = ["libtensorflow_cc.so.2", "libtensorflow_framework.so.2"];
const NEEDED = [...LIBRARIES, "include/tensorflow/c/", "include/tensorflow/core/platform/", "include/tsl/"];
const require = createRequire(import.meta.url);
const folder = join(cacheFolder(), "tensorflow-2.15.1");

try {
  if (`${process.platform}-${process.arch}` !== "linux-x64") {
    throw new Error("This recipe is for Linux x86-64. Elsewhere, try: npm rebuild @tensorflow/tfjs-node");
  }
  const { version } = require("@tensorflow/tfjs-node/package.json");
  const source = dirname(require.resolve("@tensorflow/tfjs-node/package.json"));
  const addon = join(folder, `tfjs_binding-${version}.node`);
  if (!existsSync(folder)) await unpackWheel();
  if (!existsSync(addon)) compile(source, addon);
  install(addon, join(source, "lib", "napi-v8", "tfjs_binding.node"));
  console.error("TensorFlow's native addon works.");
} catch (error) {
  console.error(`${error.message}\nThe addon was not set up; training uses the WebAssembly backend.`);
  process.exitCode = 1;
}

async function unpackWheel() {
  const python = await pythonWithPip(process.env);
  if (!python) throw new Error("Fetching TensorFlow needs Python with pip.");
  console.error(`Fetching the wheel ${WHEEL.requirement} (207 MB) with pip, into ${folder}.`);
  const wheel = await fetchWheel(python, WHEEL, process.env);
  const isNeeded = ({ name }) => !name.endsWith("/") && NEEDED.some((start) => name.startsWith(`tensorflow/${start}`));
  const partial = `${folder}.${process.pid}`;
  for (const [name, bytes] of Object.entries(unzipSync(wheel, { filter: isNeeded }))) {
    const path = join(partial, name.slice("tensorflow/".length));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, bytes);
  }
  renameSync(partial, folder);
}

function compile(source, addon) {
  const headers = join(dirname(process.execPath), "..", "include", "node");
  if (!onPath("g++")) throw new Error("Building the addon needs g++ on the PATH.");
  if (!existsSync(headers)) throw new Error(`Building the addon needs Node's headers in ${headers}.`);
  console.error("Compiling the addon.");
  const partial = `${addon}.${process.pid}`;
  execFileSync("g++", [
    ...["-std=c++17", "-O2", "-shared", "-fPIC", "-DNODE_GYP_MODULE_NAME=tfjs_binding"],
    ...[`-I${headers}`, `-I${join(folder, "include")}`],
    ...["tfjs_backend.cc", "tfjs_binding.cc"].map((file) => join(source, "binding", file)),
    ...[`-L${folder}`, ...LIBRARIES.map((library) => `-l:${library}`), `-Wl,-rpath,${folder}`, "-o", partial],
  ]);
  renameSync(partial, addon);
}

/** An addon that crashes would take every run with it, so one that fails in a trial process is removed again. */
function install(addon, target) {
  mkdirSync(dirname(target), { recursive: true });
  copyFileSync(addon, `${target}.new`);
  renameSync(`${target}.new`, target);
  const trial = "import(process.argv[1]).then((module) => module.loadTensorFlow())";
  try {
    const env = { ...process.env, LEEWAY_TENSORFLOW: "native" };
    execFileSync(process.execPath, ["-e", trial, builtFile("infra/tensorflow/index.js")], { env, stdio: "pipe" });
  } catch (error) {
    rmSync(target);
    throw error;
  }
}
