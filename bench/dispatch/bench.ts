import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { builtFile } from "../../infra/paths.ts";
import { type GroupOptions, generateGroup } from "./groups.ts";
import { type Measured, measureLeeway, measurePeer, median } from "./measure.ts";
import { generateSites } from "./sites.ts";
import { heading, row } from "./table.ts";

const CAP = ["--time-limit", "120"];
export const INLINE = ["--engine", "inline"];
const METHODS = {
  leeway: INLINE,
  "leeway on Temporal": ["--engine", "temporal"],
  textbook: [...INLINE, "--algorithm", "textbook", ...CAP],
  central: [...INLINE, "--coordination", "central", ...CAP],
};
/** The scripts in bench/peers, by the Python package that each drives. */
const SCRIPTS = { rsome: "affine_rules.py", pypsa: "unit_commitment.py", highspy: "native_highs.py" };
const LONG_SECONDS = 2;

export type Method = keyof typeof METHODS;
export type Peer = keyof typeof SCRIPTS;

interface Options {
  /** For generated cases and other scratch files. */
  folder: string;
  cases?: string;
  python: string;
  peer?: string;
  runs: number;
}

/** What the parts share: their cases, and timed solves that print themselves as rows. */
export class Bench {
  readonly folder: string;
  private readonly options: Options;

  constructor(options: Options) {
    this.folder = options.folder;
    this.options = options;
  }

  /** The files `PREFIX-*.json` of --cases, or else synthetic ones. */
  articleCases(prefix: "one" | "four"): string[] {
    const { cases } = this.options;
    if (cases !== undefined) return filesIn(cases, (name) => name.startsWith(`${prefix}-`));
    const size = prefix === "one" ? 1 : 4;
    const quarterHours = size === 1 ? [this.group({ size, stepMinutes: 15 })] : [];
    return [this.group({ size }), this.group({ size, articleRules: true }), ...quarterHours];
  }

  /** The files in the folder `sites` of --cases, or else synthetic ones. */
  siteCases(): string[] {
    const { cases } = this.options;
    if (cases !== undefined) return filesIn(join(cases, "sites"), (name) => name !== "expected.json");
    return generateSites(1).map((site) => this.write(site.name, site));
  }

  group(options: Omit<GroupOptions, "seed">): string {
    const { size, articleRules, stepMinutes } = options;
    const name = ["synthetic", size, articleRules && "article", stepMinutes && `${stepMinutes}min`].filter(Boolean);
    return this.write(name.join("-"), generateGroup({ ...options, seed: 1 }));
  }

  /** The command for one of the scripts; null, with a note, where Python lacks its package. */
  script(peer: Peer): string[] | null {
    const { python } = this.options;
    const probe = `import importlib.util, sys; sys.exit(importlib.util.find_spec("${peer}") is None)`;
    if (spawnSync(python, ["-c", probe]).status === 0) return [python, builtFile(`../bench/peers/${SCRIPTS[peer]}`)];
    console.log(
      `\n${peer} is left out, as ${python} lacks it. Install bench/peers/requirements.txt, or give --python.`,
    );
    return null;
  }

  /** The command that takes a case file: that of --peer, or else the script. */
  rival(peer: Peer): string[] | null {
    const { peer: given } = this.options;
    return given === undefined ? this.script(peer) : ["sh", "-c", `exec ${given} "$1"`, "sh"];
  }

  table(title: string): void {
    heading(title, ["case", "method", "seconds", "rounds", "cost", "proven gap (%)", "peak MB"]);
  }

  leeway(file: string, method: Method = "leeway"): Promise<Measured> {
    return this.timed(file, method, () => measureLeeway(file, METHODS[method]));
  }

  peer(file: string, command: string[]): Promise<Measured> {
    return this.timed(file, "peer", () => measurePeer(command, file));
  }

  private async timed(file: string, method: string, measure: () => Promise<Measured>): Promise<Measured> {
    const measured = await median(this.options.runs, LONG_SECONDS, measure);
    const { seconds, finished, rounds, cost, gap, peakMb } = measured;
    const time = `${seconds.toFixed(2)}${finished ? "" : " (capped)"}`;
    const percent = gap === null ? null : (100 * gap).toFixed(2);
    row([basename(file, ".json"), method, time, rounds, cost?.toFixed(2), percent, peakMb?.toFixed(0)]);
    return measured;
  }

  private write(name: string, content: object): string {
    const file = join(this.folder, `${name}.json`);
    writeFileSync(file, JSON.stringify(content));
    return file;
  }
}

function filesIn(folder: string, isWanted: (name: string) => boolean): string[] {
  const names = existsSync(folder)
    ? readdirSync(folder).filter((name) => name.endsWith(".json") && isWanted(name))
    : [];
  if (names.length === 0) throw new Error(`${folder} holds no cases for this part. Choose other parts with --only.`);
  return names.map((name) => resolve(folder, name));
}
