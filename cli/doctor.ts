import type { Command } from "commander";
import type { Finding } from "../app/doctor.ts";
import { dayOption, jsonOption } from "./options.ts";
import { printResult } from "./output.ts";

export function register(program: Command): void {
  program
    .command("doctor")
    .description("check the store, the servers, the clock and a case's feeds, and say how to mend each")
    .argument("[case]", "a case whose files and feeds to try")
    .addOption(dayOption())
    .addOption(jsonOption())
    .addHelpText("after", "\nExample:\n  leeway doctor site/case.yaml")
    .action(async (caseFile: string | undefined, { day, json }: { day?: string; json: boolean }) => {
      const { diagnose } = await import("../app/doctor.ts");
      const findings = await diagnose({ caseFile, day, onNote: console.error });
      const ok = findings.every(({ status }) => status !== "fault");
      printResult(json, { ok, findings }, describe(findings));
      if (!ok) process.exitCode = 1;
    });
}

function describe(findings: readonly Finding[]): string[] {
  const width = Math.max(...findings.map(({ subject }) => subject.length));
  return findings.flatMap(({ subject, status, found, mend }) => {
    const head = `${(status === "fault" ? "FAULT" : status).padEnd(7)}  ${subject.padEnd(width)}  `;
    const lines = [...found.split("\n"), ...(mend ? [`To mend it: ${mend}`] : [])];
    return lines.map((line, index) => (index === 0 ? head : " ".repeat(head.length)) + line);
  });
}
