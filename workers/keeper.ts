/**
 * The process that owns the local server of one LEEWAY_HOME. Each command that uses the server holds a socket to it.
 * The system closes that socket even after `kill -9`, so the server lives exactly as long as someone needs it,
 * whichever of them started it.
 */
import { createServer, type Socket } from "node:net";
import { freePort } from "../infra/ports.ts";
import { messageOf } from "../infra/system-error.ts";
import { type Greeting, keeperSocket } from "../infra/temporal/keeper-socket.ts";
import { endOrphan, type ServerProcess, type ServerSettings, startServer } from "../infra/temporal/server.ts";

const START_ATTEMPTS = 3;

// The server inherits this, so its database and journals are for this user alone.
process.umask(0o077);

const wanted: ServerSettings = JSON.parse(process.argv[2]);
/** The command that started this process counts as a user until it has connected or gone. */
const users = new Set<Socket | "starter">(["starter"]);
let server: ServerProcess | undefined;
let stopping = false;
let greeting: Promise<Greeting>;

createServer({ allowHalfOpen: true }, admit)
  // Another keeper came first, and the starter will find that one.
  .once("error", () => process.exit(0))
  .listen(keeperSocket(wanted.database), () => {
    greeting = endOrphan(wanted).then(() => keepRunning(wanted, true));
    process.stdin.once("end", () => leave("starter")).resume();
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, stop);
  });

function admit(socket: Socket): void {
  users.add(socket);
  socket.on("error", () => leave(socket)).on("end", () => leave(socket));
  socket.resume();
  // One who comes while the server stops gets no greeting, and starts the next keeper when this one has gone.
  greeting.then((line) => stopping || !socket.writable || socket.write(`${JSON.stringify(line)}\n`));
}

/** The last to leave is let go only by this process's exit, and so knows that the server has gone. */
function leave(user: Socket | "starter"): void {
  users.delete(user);
  if (users.size === 0) void stop();
  else if (user !== "starter") user.end();
}

async function stop(): Promise<void> {
  stopping = true;
  await server?.stop();
  process.exit(0);
}

/** Starts the server, and again whenever it dies: then on the same ports, to which its clients reconnect. */
async function keepRunning(settings: ServerSettings, mayMove: boolean): Promise<Greeting> {
  let error = "it was stopped";
  for (let attempt = 0; attempt < START_ATTEMPTS; attempt++) {
    const { port, uiPort } = settings;
    const place = mayMove && {
      port: await freePort(port),
      uiPort: uiPort === undefined ? undefined : await freePort(uiPort),
    };
    const placed = { ...settings, ...place };
    if (stopping) break;
    server = startServer(placed);
    try {
      await server.ready;
      server.ended.then(() => restart(placed));
      return { namespace: placed.namespace, port: placed.port, uiPort: placed.uiPort };
    } catch (cause) {
      error = messageOf(cause);
      await server.stop();
    }
  }
  return { error };
}

async function restart(settings: ServerSettings): Promise<void> {
  greeting = keepRunning(settings, false);
  if ("error" in (await greeting)) await stop();
}
