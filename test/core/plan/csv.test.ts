import Papa from "papaparse";
import { expect, test } from "vitest";
import { scheduleCsv } from "../../../core/plan/csv.ts";
import { GRID, planCase, TURBINE, tariff } from "../site/devices/worked.ts";

const buyer = (id, electric) => ({ id, load: { electric }, grid: GRID });

test("a row is a step, and a column is a series of a microgrid or a line", () => {
  const seller = { id: "a", load: {}, gasTurbine: { ...TURBINE, minKw: 10 } };
  const content = {
    gasKwhPerM3: 10,
    ...tariff([0.05, 0.3], 0, { gas: 0.4 }),
    microgrids: [seller, buyer("b", 80)],
    tieLines: [20, 30].map((maxKw) => ({ from: "a", to: "b", maxKw })),
  };
  const rows = Papa.parse(scheduleCsv(planCase(content, "central").plan).trimEnd(), { header: true }).data;
  expect(rows).toMatchObject([
    { step: "1", "a.gasTurbineOn": "0", "a.gasTurbineKw": "0", "b.gridBuyKw": "80", "a>b.flowKw": "0" },
    { step: "2", "a.gasTurbineOn": "1", "a.importKw": "-50", "a>b.flowKw": "20", "a>b.2.flowKw": "30" },
  ]);
});

test.each(["=1+1", "+1", "-1", "@SUM(A1)", ' =HYPERLINK("x";"y"),'])("the name %s heads no formula", (id) => {
  const content = {
    ...tariff([0.1]),
    microgrids: [buyer(id, 10), buyer("b", 10)],
    tieLines: [{ from: id, to: "b", maxKw: 1 }],
  };
  const [header] = Papa.parse(scheduleCsv(planCase(content, "none").plan)).data;
  expect(header).toEqual(expect.arrayContaining([`'${id}.gridBuyKw`, `'${id}>b.flowKw`]));
  expect(header.filter((name) => /^\s*[=+\-@]/.test(name))).toEqual([]);
});
