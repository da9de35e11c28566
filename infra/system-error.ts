/** The `code` that Node and most clients put on an error, such as ENOENT. */
export function codeOf(error: unknown): unknown {
  return error instanceof Error && "code" in error ? error.code : undefined;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message || String(codeOf(error) ?? error.name) : String(error);
}
