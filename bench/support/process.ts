import { type ChildProcess, spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { builtFile } from "../../infra/paths.ts";

export interface Exited {
  /** Null where a signal ended the process. */
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface Running {
  child: ChildProcess;
  /** What it has printed so far. */
  output: Omit<Exited, "status">;
  done: Promise<Exited>;
  /** Waits until stdout or stderr matches; fails if the process ends first. */
  printed(pattern: RegExp): Promise<RegExpMatchArray>;
  stop(signal?: NodeJS.Signals): Promise<Exited>;
}

export interface Place {
  cwd?: string;
  env?: Record<string, string | undefined>;
}

/** Starts the built command. */
export function startLeeway(args: string[], place: Place = {}): Running {
  return start(process.execPath, [builtFile("cli/main.js"), ...args], place);
}

/** Starts a program, without the caller's own Leeway, Temporal and AWS settings. */
export function start(program: string, args: string[], { cwd, env }: Place = {}): Running {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(LEEWAY|TEMPORAL|AWS)_/.test(name));
  const child = spawn(program, args, {
    cwd,
    env: { ...Object.fromEntries(inherited), AWS_EC2_METADATA_DISABLED: "true", ...env },
  });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  let ended = false;
  const done = new Promise<Exited>((resolve, reject) => {
    child.once("error", reject).once("close", (status) => {
      ended = true;
      resolve({ status, ...output });
    });
  });
  return {
    child,
    output,
    done,
    printed: (pattern) =>
      until(`${pattern} is printed`, () => {
        const match = (output.stdout + output.stderr).match(pattern);
        if (!match && ended) throw new Error(`It ended without printing ${pattern}:\n${output.stderr}`);
        return match;
      }),
    stop(signal = "SIGTERM") {
      child.kill(signal);
      return done;
    },
  };
}

/** Polls until `probe` gives something. */
export async function until<T>(what: string, probe: () => T | Promise<T>, limitMs = 90_000) {
  for (const begun = Date.now(); Date.now() - begun < limitMs; await sleep(25)) {
    const found = await probe();
    if (found) return found;
  }
  throw new Error(`Gave up waiting until ${what}.`);
}
