import { existsSync } from "node:fs";
import type { Command } from "commander";
import { jsonOption } from "./options.ts";
import { printResult } from "./output.ts";

const HELP = `
The key is kept in LEEWAY_KEY_FILE, by default LEEWAY_HOME/key.pem. One that is there is never replaced.

Example:
  leeway key`;

export function register(program: Command): void {
  program
    .command("key")
    .description("make this party's key for planning with owners apart, if it has none, and print the public half")
    .addOption(jsonOption())
    .addHelpText("after", HELP)
    .action(async ({ json }) => {
      const { findKey, keyFile, newKey, saveKey } = await import("../infra/keys/key.ts");
      const file = keyFile();
      const isNew = !existsSync(file) && (await saveKey(file, newKey()));
      if (isNew) process.stderr.write(`Made ${file}. Keep it secret, back it up, and restart this party's workers.\n`);
      const publicKey = (await findKey())?.publicKey ?? "";
      printResult(json, { publicKey, file, isNew }, [publicKey]);
    });
}
