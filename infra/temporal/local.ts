import { type ChildProcess, spawn } from "node:child_process";
import { realpath, rm } from "node:fs/promises";
import { connect, type Socket } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { checkRoom, makeFolder, ONLY_OWNER } from "../disk.ts";
import { builtFile, type Environment, leewayHome } from "../paths.ts";
import { LOOPBACK } from "../ports.ts";
import { codeOf, messageOf } from "../system-error.ts";
import { NoServerError, temporalExecutable } from "./executable.ts";
import { type Greeting, keeperSocket, type ServerPlace } from "./keeper-socket.ts";

export const DATABASE = "temporal.db";
const KEEPER_ATTEMPTS = 5;
const POLL_MS = 20;

export interface LocalOptions {
  env: Environment;
  note: (line: string) => void;
  /** The port to take if it is free and the server is not up yet. Default: any. */
  port?: number;
  /** The same for the web UI. Default: no UI, since it takes writes from anyone. */
  uiPort?: number;
  /** Called once a server is on its way. Loading a module blocks this process, so that is the time for it. */
  onStarting?: () => void;
}

/** A hold on the local server, which runs for as long as any process has one. */
export interface LocalServer {
  address: string;
  namespace: string;
  uiUrl?: string;
  database: string;
  /** For the last holder, this settles once the server has gone. */
  release(): Promise<void>;
}

interface Lease {
  socket: Socket;
  closed: Promise<void>;
  place: ServerPlace;
}

/** Joins the server of this LEEWAY_HOME, starting it if nobody has. */
export async function holdLocalServer(options: LocalOptions): Promise<LocalServer> {
  const home = leewayHome(options.env);
  await makeFolder(home, ONLY_OWNER);
  const database = join(await realpath(home), DATABASE);
  const { port = 0, uiPort } = options;
  let lease = await takeLease(
    database,
    { namespace: options.env.TEMPORAL_NAMESPACE || "default", port, uiPort },
    options,
  );
  const { place } = lease;
  let released = false;

  // If the keeper itself is killed, another takes over on the same ports.
  const watch = async () => {
    for (await lease.closed; !released; await lease.closed) {
      lease = await takeLease(database, place, options);
      if (released) lease.socket.end();
    }
  };
  const watching = watch().catch((error) => options.note(messageOf(error)));
  return {
    address: `${LOOPBACK}:${place.port}`,
    namespace: place.namespace,
    uiUrl: place.uiPort ? `http://${LOOPBACK}:${place.uiPort}` : undefined,
    database,
    release() {
      released = true;
      lease.socket.end();
      return watching;
    },
  };
}

async function takeLease(
  database: string,
  place: ServerPlace,
  { env, note, onStarting }: LocalOptions,
): Promise<Lease> {
  let keeper: ChildProcess | undefined;
  try {
    for (let started = 0; ; await sleep(POLL_MS)) {
      const lease = await askKeeper(database).catch((error) => blameDisk(database, error));
      if (lease) return lease;
      if (keeper && keeper.exitCode === null && keeper.signalCode === null) continue;
      if (started++ === KEEPER_ATTEMPTS) throw startFailure(database, "its keeper ended at once");
      const settings = { ...place, database, ...(await temporalExecutable(env, note)) };
      // Detached, so that Ctrl-C or a kill of this command's group leaves it to stop the server, or to serve others.
      keeper = spawn(process.execPath, [builtFile("workers/keeper.js"), JSON.stringify(settings)], {
        detached: true,
        // Node would parse these before all else, and the keeper opens no TLS connection.
        env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
        stdio: ["pipe", "ignore", "ignore"],
        windowsHide: true,
      });
      keeper.unref();
      onStarting?.();
    }
  } finally {
    keeper?.stdin?.destroy();
  }
}

/** Undefined where there is no keeper, or one that is stopping. */
function askKeeper(database: string): Promise<Lease | undefined> {
  const name = keeperSocket(database);
  return new Promise((resolve, reject) => {
    const socket = connect(name);
    const closed = new Promise<void>((done) => socket.once("close", () => done()));
    let staleFile = false;
    let text = "";
    socket.on("error", (error) => {
      staleFile = codeOf(error) === "ECONNREFUSED" && name.startsWith("/");
    });
    socket.on("data", (chunk) => {
      text += chunk;
      if (!text.endsWith("\n")) return;
      const greeting: Greeting = JSON.parse(text);
      if (!("error" in greeting)) return resolve({ socket, closed, place: greeting });
      reject(startFailure(database, greeting.error));
      socket.end();
    });
    closed.then(() => (staleFile ? rm(name, { force: true }) : undefined)).then(() => resolve(undefined), reject);
  });
}

/** The server's own words for a full disk are a long chain of its inner parts. */
async function blameDisk(database: string, error: unknown): Promise<never> {
  throw await checkRoom(database).then(
    () => error,
    () => startFailure(database, "the disk is full."),
  );
}

function startFailure(database: string, cause: string): NoServerError {
  return new NoServerError(`The local Temporal server did not start on ${database}: ${cause}`);
}
