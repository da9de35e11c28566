import { execFileSync } from "node:child_process";

/** The ids of the local Temporal server and of its keeper for one LEEWAY_HOME, from the system's list of processes. */
export function processesOf(home: string): { servers: number[]; keepers: number[] } {
  const lines = execFileSync("ps", ["-A", "-ww", "-o", "pid=,command="], { encoding: "utf8" }).split("\n");
  const ids = (mark: string) =>
    lines.filter((line) => line.includes(`${home}/temporal.db`) && line.includes(mark)).map(Number.parseFloat);
  return { servers: ids("start-dev"), keepers: ids("keeper.js") };
}
