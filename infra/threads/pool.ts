import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { InputError } from "../../core/errors.ts";
import { errorNamed } from "../../core/failures.ts";
import { builtFile, type Environment } from "../paths.ts";

/** A module of tasks: functions of one argument that can be cloned, as can their results. */
type Tasks<Module> = { [Name in keyof Module]: (input: never) => unknown };

export interface TaskOptions {
  /** Ends the task by ending its thread, since a solver call cannot be interrupted. */
  signal?: AbortSignal;
  /** Tasks of one lane run on one thread, where its caches are warm. Default: the first free thread. */
  lane?: number;
  /** Answers what the task asks of the main thread with `askHost`. */
  host?: (question: never) => unknown;
}

export type ToThread = { task: string; input: unknown } | { answerTo: number; answer: unknown };
export type FromThread =
  | { result: unknown }
  | { error: { name: string; message: string; stack?: string } }
  | { questionId: number; question: unknown };

/** Beyond this, more threads cost more in memory than they gain in time. */
const MOST_THREADS = 8;
const IDLE_MS = 60_000;

export function defaultThreadCount({ LEEWAY_THREADS: asked }: Environment = process.env): number {
  if (!asked) return Math.min(availableParallelism(), MOST_THREADS);
  if (/^[1-9]\d{0,2}$/.test(asked)) return Number(asked);
  throw new InputError(`LEEWAY_THREADS is "${asked}"; it must be a whole number from 1 to 999.`);
}

/** Runs the exported functions of one module off the event loop. Threads start when needed and end when idle. */
export class ThreadPool<Module extends Tasks<Module>> {
  readonly size: number;
  private readonly threads: Thread[];
  private readonly waiting: { lane?: number; start: (thread: Thread) => void }[] = [];

  constructor(module: URL, size: number) {
    this.size = size;
    this.threads = Array.from({ length: size }, () => new Thread(module));
  }

  async run<Name extends keyof Module & string>(
    task: Name,
    input: Parameters<Module[Name]>[0],
    options: TaskOptions = {},
  ): Promise<Awaited<ReturnType<Module[Name]>>> {
    const thread = await this.acquire(options);
    try {
      return (await thread.run(task, input, options)) as Awaited<ReturnType<Module[Name]>>;
    } finally {
      thread.busy = false;
      this.startWaiting();
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.map((thread) => thread.end()));
  }

  private acquire({ lane, signal }: TaskOptions): Promise<Thread> {
    signal?.throwIfAborted();
    return new Promise((resolve, reject) => {
      const leave = () => {
        this.waiting.splice(this.waiting.indexOf(place), 1);
        reject(signal?.reason);
      };
      const start = (thread: Thread) => {
        signal?.removeEventListener("abort", leave);
        resolve(thread);
      };
      const place = { lane, start };
      signal?.addEventListener("abort", leave, { once: true });
      this.waiting.push(place);
      this.startWaiting();
    });
  }

  private startWaiting(): void {
    this.threads.forEach((thread, index) => {
      if (thread.busy) return;
      const next = this.waiting.findIndex(({ lane }) => lane === undefined || lane % this.size === index);
      if (next < 0) return;
      thread.busy = true;
      this.waiting.splice(next, 1)[0].start(thread);
    });
  }
}

class Thread {
  busy = false;
  private readonly module: URL;
  private worker?: Worker;
  private idleTimer?: NodeJS.Timeout;

  constructor(module: URL) {
    this.module = module;
  }

  async run(task: string, input: unknown, { signal, host }: TaskOptions): Promise<unknown> {
    signal?.throwIfAborted();
    clearTimeout(this.idleTimer);
    this.worker ??= this.spawn();
    const worker = this.worker;
    let stopListening = () => {};
    try {
      return await new Promise((resolve, reject) => {
        const onMessage = (message: FromThread) => {
          if ("result" in message) resolve(message.result);
          else if ("error" in message) reject(errorNamed(message.error));
          else answer(worker, message, host).catch(reject);
        };
        const onExit = () => reject(new Error(`The thread running ${task} stopped.`));
        const onAbort = () => reject(signal?.reason);
        worker.on("message", onMessage).on("error", reject).on("exit", onExit);
        signal?.addEventListener("abort", onAbort);
        stopListening = () => {
          worker.off("message", onMessage).off("error", reject).off("exit", onExit);
          signal?.removeEventListener("abort", onAbort);
        };
        worker.postMessage({ task, input } satisfies ToThread);
      });
    } catch (error) {
      // The task may still be running, or may have left its WebAssembly instance unusable.
      void this.end();
      throw error;
    } finally {
      stopListening();
      this.idleTimer = setTimeout(() => void this.end(), IDLE_MS).unref();
    }
  }

  async end(): Promise<void> {
    const worker = this.worker;
    this.worker = undefined;
    await worker?.terminate();
  }

  private spawn(): Worker {
    // Quiets TensorFlow's addon. Native code reads the process's environment, of which a thread has only a copy.
    process.env.TF_CPP_MIN_LOG_LEVEL ??= "2";
    // The parent's flags, such as --input-type, need not suit a thread.
    const worker = new Worker(builtFile("workers/thread.js"), { workerData: this.module.href, execArgv: [] });
    return worker.on("error", () => {
      if (this.worker === worker) this.worker = undefined;
    });
  }
}

async function answer(worker: Worker, asked: { questionId: number; question: unknown }, host: TaskOptions["host"]) {
  worker.postMessage({ answerTo: asked.questionId, answer: await host?.(asked.question as never) } satisfies ToThread);
}
