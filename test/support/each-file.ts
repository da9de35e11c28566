/** Test files share a process and its modules, so each must leave them as it found them. */
import { afterAll, vi } from "vitest";
import { endAll } from "./endings.ts";

afterAll(async () => {
  await endAll();
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});
