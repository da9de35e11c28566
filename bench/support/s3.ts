import { randomInt } from "node:crypto";
import { join } from "node:path";
import { freePort, LOOPBACK } from "../../infra/ports.ts";
import { onPath } from "../../infra/programs/cache.ts";
import { type CondaProgram, fetchFromConda } from "../../infra/programs/conda.ts";
import { s3Client } from "../../infra/store/s3-client.ts";
import { s3Settings } from "../../infra/store/s3-settings.ts";
import { type Running, start, until } from "./process.ts";

const MINIO: CondaProgram = { program: "minio", package: "minio-server", version: "2025.01.20.14.49.07" };
const KEYS = { accessKeyId: "test-access-key", secretAccessKey: "test-secret-key" };
const BUCKET = "leeway";

export interface S3Server {
  port: number;
  /** The settings of a store under `prefix` in a bucket that exists. */
  env(prefix: string): Record<string, string>;
  /** `kill -9`. */
  stop(): Promise<void>;
  /** Starts it again on the same port and data. */
  restart(): Promise<void>;
}

export async function minioExecutable(): Promise<string> {
  const found = onPath("minio") ?? (await fetchFromConda(MINIO, process.env, console.error));
  if (found) return found;
  throw new Error("The tests need MinIO. Put it on the PATH, or install micromamba, mamba or conda to fetch it.");
}

/** A real S3 server on loopback, with its data in `folder` and its reporting off. */
export async function startS3(folder: string): Promise<S3Server> {
  const [path, port] = [await minioExecutable(), await lastingPort()];
  const env = (prefix: string) => ({
    LEEWAY_STORE: `s3://${BUCKET}/${prefix}`,
    AWS_ENDPOINT_URL: `http://${LOOPBACK}:${port}`,
    AWS_REGION: "us-east-1",
    AWS_ACCESS_KEY_ID: KEYS.accessKeyId,
    AWS_SECRET_ACCESS_KEY: KEYS.secretAccessKey,
  });
  const { args, settings } = minioCommand(folder, port);
  const client = s3Client(s3Settings(`s3://${BUCKET}`, env("")), KEYS);
  const acceptsUpload = async () => {
    if (!(await client.bucketExists(BUCKET))) await client.makeBucket(BUCKET);
    return client.putObject(BUCKET, "ready", "yes");
  };
  let server: Running;
  const restart = async () => {
    server = start(path, args, { cwd: folder, env: settings });
    await until("MinIO accepts an upload", () => {
      if (server.child.exitCode !== null) throw new Error(`MinIO ended:\n${server.output.stderr.slice(-1000)}`);
      return acceptsUpload().catch(() => undefined);
    });
  };
  process.once("exit", () => server.child.kill("SIGKILL"));
  await restart();
  return { port, env, restart, stop: async () => void (await server.stop("SIGKILL")) };
}

function minioCommand(folder: string, port: number) {
  const places = [join(folder, "data"), `--address=${LOOPBACK}:${port}`, `--certs-dir=${join(folder, "certs")}`];
  const quiet = { MINIO_UPDATE: "off", MINIO_BROWSER: "off", MINIO_CALLHOME_ENABLE: "off" };
  const settings = { ...quiet, MINIO_ROOT_USER: KEYS.accessKeyId, MINIO_ROOT_PASSWORD: KEYS.secretAccessKey };
  return { args: ["server", ...places, "--quiet"], settings };
}

/** From below the range that the system hands out, so that nothing takes it during a restart. */
async function lastingPort(): Promise<number> {
  const port = randomInt(12_000, 22_000);
  return (await freePort(port)) === port ? port : lastingPort();
}
