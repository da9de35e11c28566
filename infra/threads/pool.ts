import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { InputError } from "../../core/errors.ts";
import { errorNamed } from "../../core/failures.ts";
import { builtFile, type Environment } from "../paths.ts";
import { hostAtHand } from "./ask-host.ts";
import { describe, type FromThread, type TaskOptions, type ThreadStart, type ToThread } from "./messages.ts";

export type { TaskOptions } from "./messages.ts";

/** A module of tasks: functions of one argument that can be cloned, as can their results. */
type Tasks<Module> = { [Name in keyof Module]: (input: never) => unknown };

/** Beyond this, more threads cost more in memory than they gain in time. */
const MOST_THREADS = 8;
const IDLE_MS = 60_000;

export function defaultThreadCount({ LEEWAY_THREADS: asked }: Environment = process.env): number {
  if (!asked) return Math.min(availableParallelism(), MOST_THREADS);
  if (/^[1-9]\d{0,2}$/.test(asked)) return Number(asked);
  throw new InputError(`LEEWAY_THREADS is "${asked}"; it must be a whole number from 1 to 999.`);
}

interface PoolOptions<Module> {
  /** Loads the module in this thread, for brief tasks. */
  loadHere?: () => Promise<Module>;
  /** Whether its threads leave the cores to the event loop when both want them. */
  givesWay?: boolean;
}

/** Runs the exported functions of one module off the event loop. Threads start when needed and end when idle. */
export class ThreadPool<Module extends Tasks<Module>> {
  readonly size: number;
  private readonly threads: Thread[];
  private readonly waiting: { lane?: number; start: (thread: Thread) => void }[] = [];
  private readonly loadHere?: () => Promise<Module>;

  constructor(module: URL, size: number, { loadHere, givesWay = false }: PoolOptions<Module> = {}) {
    this.loadHere = loadHere;
    this.size = size;
    this.threads = Array.from({ length: size }, () => new Thread({ module: module.href, givesWay }));
  }

  async run<Name extends keyof Module & string>(
    task: Name,
    input: Parameters<Module[Name]>[0],
    options: TaskOptions = {},
  ): Promise<Awaited<ReturnType<Module[Name]>>> {
    if (options.isBrief && this.loadHere) {
      return (await runHere((await this.loadHere())[task], input, options)) as Awaited<ReturnType<Module[Name]>>;
    }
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

/** As on a thread: the result is a copy, and the host's failure is the task's, whatever the task made of it. */
async function runHere(task: (input: never) => unknown, input: unknown, { signal, host }: TaskOptions) {
  signal?.throwIfAborted();
  return new Promise((resolve, reject) => {
    const ask = async (question: never) => host?.(question);
    const guarded = (question: never) => new Promise((answer) => ask(question).then(answer, reject));
    hostAtHand
      .run(guarded, async () => structuredClone(await task(input as never)))
      .then(resolve, (error) => reject(errorNamed(describe(error))));
  });
}

class Thread {
  busy = false;
  private readonly start: ThreadStart;
  private worker?: Worker;
  private idleTimer?: NodeJS.Timeout;

  constructor(start: ThreadStart) {
    this.start = start;
  }

  async run(task: string, input: unknown, { signal, host }: TaskOptions): Promise<unknown> {
    signal?.throwIfAborted();
    clearTimeout(this.idleTimer);
    this.worker ??= this.spawn();
    const worker = this.worker;
    worker.ref();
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
      // An idle thread waits a while for more, without keeping the process alive.
      worker.unref();
      this.idleTimer = setTimeout(() => void this.end(), IDLE_MS).unref();
    }
  }

  async end(): Promise<void> {
    const worker = this.worker;
    this.worker = undefined;
    await worker?.terminate();
  }

  private spawn(): Worker {
    // The parent's flags, such as --input-type, need not suit a thread.
    const worker = new Worker(builtFile("workers/thread.js"), { workerData: this.start, execArgv: [] });
    return worker.on("error", () => {
      if (this.worker === worker) this.worker = undefined;
    });
  }
}

async function answer(worker: Worker, asked: { questionId: number; question: unknown }, host: TaskOptions["host"]) {
  worker.postMessage({ answerTo: asked.questionId, answer: await host?.(asked.question as never) } satisfies ToThread);
}
