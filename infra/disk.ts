import { randomUUID } from "node:crypto";
import { mkdir, open, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";

/** Replaces a file in one step, making its folder if need be. */
export function writeAtomically(path: string, content: Uint8Array | string, mode?: number): Promise<void> {
  return writeThrough(path, content, rename, mode);
}

export async function writeThrough(path: string, content: Uint8Array | string, move: typeof rename, mode?: number) {
  await mkdir(dirname(path), { recursive: true });
  const draft = join(dirname(path), `.draft-${randomUUID()}`);
  try {
    const file = await open(draft, "wx", mode);
    try {
      await file.writeFile(content);
      await file.sync();
    } finally {
      await file.close();
    }
    await move(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}
