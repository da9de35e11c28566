import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { temporalExecutable } from "../../../infra/temporal/executable.ts";
import { tempFolder } from "../../support/index.ts";

/** A machine with only these shell scripts before the system's own tools, and an empty cache. */
function machine(scripts: Record<string, string>) {
  const bin = tempFolder();
  for (const [name, text] of Object.entries(scripts))
    writeFileSync(join(bin, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  const env = { PATH: [bin, "/bin"].join(delimiter), XDG_CACHE_HOME: tempFolder(), LEEWAY_TEMPORAL_FROM: "path,conda" };
  const notes = [];
  return { bin, env, notes, find: () => temporalExecutable(env, (note) => notes.push(note)) };
}

const INSTALLS = `echo "$@" > "$0.asked"; mkdir -p "$5/bin"; printf '#!/bin/sh\\necho --db-filename\\n' > "$5/bin/temporal"; chmod +x "$5/bin/temporal"`;

test.each([
  ["--db-filename --ui-disable-news-fetch", ["--ui-disable-news-fetch"]],
  ["--db-filename", []],
])("a CLI whose help lists %s is given %j", async (help, flags) => {
  const { bin, find } = machine({ temporal: `echo ${help}` });
  expect(await find()).toEqual({ executable: join(bin, "temporal"), flags });
});

test("a CLI that does not start is passed over for conda-forge's, which is fetched once", async () => {
  const { bin, env, notes, find } = machine({ temporal: "exit 1", micromamba: INSTALLS });
  const { executable } = await find();
  expect(executable.startsWith(env.XDG_CACHE_HOME)).toBe(true);
  expect(readFileSync(join(bin, "micromamba.asked"), "utf8")).toContain("--override-channels --channel conda-forge");
  expect(await find()).toMatchObject({ executable });
  expect(notes.map((note) => note.split(" ")[0])).toEqual(["Fetching", "Passed", "Passed"]);
});

test("an installation that fails is named and leaves nothing in the cache", async () => {
  const { env, find } = machine({ micromamba: `${INSTALLS}; echo no mirror >&2; exit 1` });
  await expect(find()).rejects.toMatchObject({ name: "NoServerError", message: expect.stringContaining("no mirror") });
  expect(readdirSync(join(env.XDG_CACHE_HOME, "leeway"))).toEqual([]);
});

test("an unknown source is bad input", async () => {
  await expect(temporalExecutable({ LEEWAY_TEMPORAL_FROM: "apt" }, () => {})).rejects.toThrow(/path, conda, pypi/);
});
