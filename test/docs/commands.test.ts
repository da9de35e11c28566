import { Command } from "commander";
import { expect, test } from "vitest";
import { leeway } from "../support/index.ts";
import { codeBlocks, leewayCalls, PAGES, page } from "./markdown.ts";

const { stdout: usage } = await leeway(["--help"]);
const names = [...usage.split("Commands:")[1].matchAll(/^ {2}(?!help|leeway)([a-z]+)/gm)].map(([, name]) => name);
const modules = await Promise.all(names.map((name) => import(`../../cli/${name}.ts`)));

/** The real commands and options, with no actions behind them. */
function dryProgram() {
  const program = new Command("leeway").exitOverride().configureOutput({ writeErr() {}, getOutHelpWidth: () => 110 });
  for (const { register } of modules) register(program);
  for (const command of leaves(program)) command.action(() => {});
  return program;
}

function leaves(command) {
  return command.commands.length === 0 ? [command] : command.commands.flatMap(leaves);
}

function fullName(command) {
  return command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();
}

function helpOf(command) {
  let help = "";
  command.configureOutput({ writeOut: (text) => (help += text), getOutHasColors: () => false }).outputHelp();
  return help;
}

test("the page of commands is what --help says (if not: npm run docs)", async () => {
  const [opening] = page("docs/commands.md").split(/(?<=-->\n)/);
  const sections = leaves(dryProgram()).map(
    (command) => `\n## ${fullName(command)}\n\n\`\`\`text\n${helpOf(command)}\`\`\`\n`,
  );
  await expect(opening + sections.join("")).toMatchFileSnapshot("../../docs/commands.md");
});

test("every command's help has an example of it that the command accepts", () => {
  for (const command of leaves(dryProgram())) {
    const calls = leewayCalls(helpOf(command).split(/^Examples?:/m)[1] ?? "");
    expect(calls.map((args) => `leeway ${args.join(" ")}`).join("\n")).toContain(fullName(command));
    for (const args of calls) dryProgram().parse(args, { from: "user" });
  }
});

test("every command in the manual is one that the program accepts", () => {
  const calls = PAGES.flatMap((path) => codeBlocks(page(path), "sh").flatMap(leewayCalls));
  expect(calls.length).toBeGreaterThan(4);
  for (const args of calls) expect(() => dryProgram().parse(args, { from: "user" }), args.join(" ")).not.toThrow();
});
