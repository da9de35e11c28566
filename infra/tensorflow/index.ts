import { createRequire } from "node:module";
import util from "node:util";
import { InputError } from "../../core/errors.ts";
import type { TensorFlow } from "../../core/forecast/index.ts";

export type { TensorFlow };

const require = createRequire(import.meta.url);
let loading: Promise<TensorFlow> | undefined;

/**
 * TensorFlow.js on the native addon where a real operation works, else on WebAssembly.
 * `LEEWAY_TENSORFLOW=native` or `wasm` insists on one.
 */
export function loadTensorFlow(): Promise<TensorFlow> {
  loading ??= load(process.env.LEEWAY_TENSORFLOW || undefined);
  return loading;
}

async function load(wanted: string | undefined): Promise<TensorFlow> {
  if (wanted !== undefined && wanted !== "native" && wanted !== "wasm") {
    throw new InputError(`LEEWAY_TENSORFLOW is "${wanted}", and must be native or wasm.`);
  }
  const tf: TensorFlow["tf"] = require("@tensorflow/tfjs-core");
  // Also silences the library's notes on the console, which would mix with results.
  tf.enableProdMode();
  if (wanted !== "wasm") {
    try {
      loadAddon();
      await activate(tf, "tensorflow");
      return { tf, backend: "native" };
    } catch (error) {
      if (wanted === "native") {
        const cause = String(error instanceof Error ? error.message : error).split("\n")[0];
        throw new InputError(
          `LEEWAY_TENSORFLOW is native, but the addon does not work (${cause}). Build it with npm run setup:tensorflow.`,
        );
      }
    }
  }
  require("@tensorflow/tfjs-backend-wasm");
  await activate(tf, "wasm");
  return { tf, backend: "wasm" };
}

function loadAddon(): void {
  process.env.TF_CPP_MIN_LOG_LEVEL ??= "2";
  // The package calls two helpers that later versions of Node no longer have.
  const helpers = {
    isNullOrUndefined: (value: unknown) => value === null || value === undefined,
    isArray: Array.isArray,
  };
  for (const [name, helper] of Object.entries(helpers)) if (!(name in util)) Object.assign(util, { [name]: helper });
  require("@tensorflow/tfjs-node");
}

/** An addon can load and still fail on first use, so each backend must multiply two matrices. */
async function activate(tf: TensorFlow["tf"], backend: string): Promise<void> {
  if (!(await tf.setBackend(backend))) throw new Error(`the ${backend} backend did not start`);
  const product = tf.tidy(() => tf.matMul([[1, 2]], [[3], [4]]).dataSync()[0]);
  if (product !== 11) throw new Error(`the ${backend} backend gave ${product} for 1·3 + 2·4`);
}
