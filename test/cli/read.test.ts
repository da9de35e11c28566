import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { leeway, tempFolder } from "../support/index.ts";

function read(content: string, ...args: string[]) {
  const cwd = tempFolder();
  writeFileSync(join(cwd, "data.csv"), content);
  return leeway(["read", "data.csv", ...args], { cwd });
}

test("read prints UTC instants in the file's own unit, and an empty value where one is missing", async () => {
  const file = "Zeit;Preis [€/MWh]\n30.10.2022 02:00;1.100,25\n30.10.2022 02:00;-\n30.10.2022 03:00;0\n";
  const { status, stdout, stderr } = await read(file, "--column", "preis", "--timezone", "Europe/Berlin");
  expect(stdout).toBe("time,value\n2022-10-30T00:00:00Z,1100.25\n2022-10-30T01:00:00Z,\n2022-10-30T02:00:00Z,0\n");
  expect(stderr).toMatch(/3 rows at 60-minute steps, 1 missing.*unit "€\/MWh"/);
  expect(status).toBe(0);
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
