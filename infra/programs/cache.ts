import { accessSync, constants, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { cacheFolder, type Environment } from "../paths.ts";

/** One version of a program that Leeway may fetch. */
export interface Program {
  program: string;
  version: string;
}

export function onPath(program: string, env: Environment = process.env): string | undefined {
  const folders = (env.PATH ?? "").split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, executableName(program))).find(isExecutable);
}

export function cachedPath({ program, version }: Program, env: Environment): string {
  return join(cacheFolder(env), `${program}-${version}`, executableName(program));
}

export function executableName(program: string): string {
  return process.platform === "win32" ? `${program}.exe` : program;
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
