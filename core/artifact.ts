/** Names an artifact and proves its content. It is all that activities pass to each other. */
export interface ArtifactRef {
  key: string;
  sha256: string;
}

/** An artifact is missing or fails its hash. Reading it again will not help; running its stage again rebuilds it. */
export class DamagedArtifactError extends Error {
  override readonly name = "DamagedArtifactError";
}

/** Every distinct reference anywhere inside a JSON value. */
export function refsIn(value: unknown): ArtifactRef[] {
  const found = new Map<string, ArtifactRef>();
  const visit = (part: unknown): void => {
    if (typeof part !== "object" || part === null) return;
    const { key, sha256 } = part as Partial<ArtifactRef>;
    if (typeof key === "string" && typeof sha256 === "string") found.set(`${key} ${sha256}`, { key, sha256 });
    else Object.values(part).forEach(visit);
  };
  visit(value);
  return [...found.values()];
}
