import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { leeway, ROOT, tempFolder } from "../support/index.ts";

function read(content: string, ...args: string[]) {
  const cwd = tempFolder();
  writeFileSync(join(cwd, "data.csv"), content);
  return leeway(["read", "data.csv", ...args], { cwd });
}

test("the manual's example prints UTC instants in the file's own unit, and an empty value where one is missing", async () => {
  const manual = readFileSync(join(ROOT, "docs/data.md"), "utf8");
  const [file, command, output] = [...manual.matchAll(/```\w+\n(.*?)```/gs)].map((block) => block[1]);
  const { status, stdout, stderr } = await read(file, ...command.trim().split(" ").slice(3));
  expect([status, stdout]).toEqual([0, output]);
  expect(stderr).toMatch(/3 rows at 60-minute steps, 1 missing.*unit "€\/MWh"/);
});

test("an ambiguous file exits 2 and names a flag, and the flags settle it", async () => {
  const file =
    "id;at;v\nA;01/02/2024 01:00;1.500\nB;01/02/2024 01:00;7\nA;01/02/2024 02:00;900\nB;01/02/2024 02:00;8\n";
  expect(await read(file, "--column", "v")).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining("--date-order"),
  });
  const flags = "--date-order dmy --where id=A --decimal , --stamps end --time-column at --unit W --json".split(" ");
  expect(JSON.parse((await read(file, "--column", "v", ...flags)).stdout)).toMatchObject({
    unit: "W",
    times: ["2024-02-01T00:00:00Z", "2024-02-01T01:00:00Z"],
    values: [1500, 900],
  });
});
