import { existsSync, readFileSync } from "node:fs";

const TICK_MS = 10;
/** On Linux its first figure is the nanoseconds for which the main thread has run. */
const SCHEDULER = `/proc/self/task/${process.pid}/schedstat`;

/** The longest that the event loop went without a turn: by the clock, and by its own thread's time on a core. */
export interface Stall {
  wallMs: number;
  /** Other work on the machine does not lengthen this one. Null except on Linux. */
  cpuMs: number | null;
}

/** Gives a function that ends the watch. */
export function watchStalls(): () => Stall {
  const isKnown = existsSync(SCHEDULER);
  const read = () => ({
    wallMs: performance.now(),
    cpuMs: isKnown ? Number.parseFloat(readFileSync(SCHEDULER, "utf8")) / 1e6 : 0,
  });
  const longest = { wallMs: 0, cpuMs: 0 };
  let last = read();
  const tick = () => {
    const now = read();
    for (const clock of ["wallMs", "cpuMs"] as const)
      longest[clock] = Math.max(longest[clock], now[clock] - last[clock]);
    last = now;
  };
  const timer = setInterval(tick, TICK_MS);
  return () => {
    clearInterval(timer);
    tick();
    return { wallMs: longest.wallMs, cpuMs: isKnown ? longest.cpuMs : null };
  };
}
