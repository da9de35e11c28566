import { execFile, spawn } from "node:child_process";
import { chmod, readFile, rm, writeFile } from "node:fs/promises";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { ONLY_OWNER } from "../disk.ts";
import { LOOPBACK } from "../ports.ts";

const START_LIMIT_MS = 60_000;
const POLL_MS = 25;
const ENDING_POLLS = 200;
/** The server has no passwords, so whatever Leeway does not use is closed. */
const CLOSED = {
  "frontend.enableServerVersionCheck": false,
  // Its HTTP API cannot be left out, but no page in a browser can send this host.
  "frontend.httpAllowedHosts": ["closed.invalid"],
  "frontend.enableBatcher": false,
  // A workflow's callback would have the server call any address.
  "component.callbacks.allowedAddresses": [],
};

export interface ServerSettings {
  executable: string;
  /** Options that only some versions of it take. */
  flags: string[];
  database: string;
  namespace: string;
  port: number;
  /** Absent where there is to be no web UI. */
  uiPort?: number;
}

export interface ServerProcess {
  /** Settles when the process has gone, for whatever reason. */
  ended: Promise<void>;
  /** Settles when the port answers; fails with the server's last words if it ends first. */
  ready: Promise<void>;
  stop(): Promise<void>;
}

/** Starts Temporal's development server on loopback, with its reporting off. */
export function startServer(settings: ServerSettings): ServerProcess {
  const child = spawn(settings.executable, serverArguments(settings), {
    // The server needs none of the user's credentials, and a client profile would only mislead it.
    env: {
      PATH: process.env.PATH,
      SystemRoot: process.env.SystemRoot,
      HOME: process.env.HOME,
      TEMPORAL_VERSION_CHECK_DISABLED: "1",
    },
    stdio: ["ignore", "ignore", "pipe"],
    windowsHide: true,
  });
  let lastWords = "";
  let running = true;
  child.stderr.on("data", (chunk) => {
    lastWords = (lastWords + chunk).slice(-2000);
  });
  child.once("error", (error) => {
    lastWords = error.message;
  });
  const ended = new Promise<void>((resolve) => child.once("close", () => resolve())).then(async () => {
    running = false;
    await rm(pidFile(settings.database), { force: true });
  });
  const becomeReady = async () => {
    await chmod(settings.database, ONLY_OWNER).catch(() => {});
    await writeFile(pidFile(settings.database), String(child.pid));
    for (const start = Date.now(); running && Date.now() - start < START_LIMIT_MS; await sleep(POLL_MS)) {
      if (await answers(settings.uiPort ?? settings.port)) return;
    }
    throw new Error(lastWords.trim().split("\n").at(-1) || "it did not answer");
  };
  return {
    ended,
    ready: becomeReady(),
    async stop() {
      // Whatever the server has acknowledged is committed to SQLite, and its own shutdown only idles for seconds.
      child.kill("SIGKILL");
      await ended;
    },
  };
}

/** Ends a server that outlived its keeper. The recorded id counts only if that process has this very database open. */
export async function endOrphan({ database, port, uiPort }: ServerSettings): Promise<void> {
  const pid = Number(await readFile(pidFile(database), "utf8").catch(() => ""));
  while (pid > 0 && (await commandOf(pid)).includes(`--db-filename=${database}`)) {
    try {
      process.kill(pid, "SIGKILL");
    } catch {
      return;
    }
    // A process that is ending loses its command line before its ports, which the next server is to take over.
    for (
      let polls = 0;
      polls === 0 || (polls < ENDING_POLLS && ((await answers(port)) || (await answers(uiPort ?? port))));
      polls++
    )
      await sleep(POLL_MS);
  }
}

function serverArguments({ database, namespace, port, uiPort, flags }: ServerSettings): string[] {
  return [
    ...["server", "start-dev", `--db-filename=${database}`, `--namespace=${namespace}`, "--log-level=error"],
    ...[`--ip=${LOOPBACK}`, `--port=${port}`, ...(uiPort ? [`--ui-port=${uiPort}`, ...flags] : ["--headless"])],
    ...Object.entries(CLOSED).map(([key, value]) => `--dynamic-config-value=${key}=${JSON.stringify(value)}`),
    `--dynamic-config-value=worker.protectedNamespaces=${JSON.stringify([namespace])}`,
  ];
}

function pidFile(database: string): string {
  return `${database}.pid`;
}

function commandOf(pid: number): Promise<string> {
  const command =
    process.platform === "linux"
      ? readFile(`/proc/${pid}/cmdline`, "utf8")
      : promisify(execFile)("ps", ["-ww", "-o", "command=", "-p", String(pid)]).then(({ stdout }) => stdout);
  return command.catch(() => "");
}

function answers(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, LOOPBACK, () => {
      socket.destroy();
      resolve(true);
    });
    socket.once("error", () => resolve(false));
  });
}
