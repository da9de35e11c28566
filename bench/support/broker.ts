/** Mosquitto on loopback, from the PATH or else from conda-forge. */
import { writeFile } from "node:fs/promises";
import { userInfo } from "node:os";
import { dirname, join } from "node:path";
import { freePort, LOOPBACK } from "../../infra/ports.ts";
import { onPath } from "../../infra/programs/cache.ts";
import { fetchFromConda } from "../../infra/programs/conda.ts";
import { start } from "./process.ts";

const MOSQUITTO = { program: "mosquitto", package: "mosquitto", version: "2.0.20", folder: "sbin" };
const USER = { username: "leeway", password: "testsecret" };

export async function mosquittoExecutable(): Promise<string> {
  const found = onPath(MOSQUITTO.program, process.env) ?? (await fetchFromConda(MOSQUITTO, process.env, console.error));
  if (found) return found;
  throw new Error("The tests need Mosquitto. Put it on the PATH, or install micromamba, mamba or conda to fetch it.");
}

/** It forgets everything when it stops, and `restart` brings it back on the same port. `acl` is an access list. */
export async function startBroker(folder: string, more: { settings?: string[]; acl?: string } = {}) {
  const program = await mosquittoExecutable();
  const [passwords, settings, port] = [join(folder, "passwd"), join(folder, "mosquitto.conf"), await freePort()];
  const tool = onPath("mosquitto_passwd", process.env) ?? join(dirname(program), "../bin/mosquitto_passwd");
  await start(tool, ["-c", "-b", passwords, USER.username, USER.password]).done;
  const lines = [`listener ${port} ${LOOPBACK}`, "allow_anonymous false", `password_file ${passwords}`];
  if (more.acl)
    await writeFile(join(folder, "acl"), more.acl).then(() => lines.push(`acl_file ${join(folder, "acl")}`));
  await writeFile(
    settings,
    `${[...lines, ...(more.settings ?? []), "persistence false", `user ${userInfo().username}`].join("\n")}\n`,
  );
  const launch = async () => {
    const launched = start(program, ["-c", settings]);
    await launched.printed(/ running/);
    return launched;
  };
  let running = await launch();
  const url = `mqtt://${LOOPBACK}:${port}`;
  return {
    url,
    ...USER,
    env: { LEEWAY_MQTT_URL: url, LEEWAY_MQTT_USERNAME: USER.username, LEEWAY_MQTT_PASSWORD: USER.password },
    stop: () => running.stop("SIGKILL"),
    async restart() {
      await running.stop("SIGKILL");
      running = await launch();
    },
  };
}
