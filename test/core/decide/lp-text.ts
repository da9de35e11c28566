import { solver } from "./cases.ts";

/** A linear model as LP text. A sum is a list of [factor, variable] pairs. */
export class Text {
  rows = [];
  bounds = [];
  binaries = [];
  one = this.variable(1, 1);

  variable(lower = 0, upper = Infinity) {
    const name = `x${this.bounds.length}`;
    this.bounds.push(`${lower} <= ${name} <= ${upper}`.replaceAll("Infinity", "inf"));
    return name;
  }

  binary() {
    this.binaries.push(this.variable(0, 1));
    return this.binaries.at(-1);
  }

  row(sum, sense, bound) {
    this.rows.push(`${this.write([[0, this.one], ...sum])} ${sense} ${bound}`);
  }

  /** Equal, but for the rounding of a stored plan. */
  near(name, value) {
    this.row([[1, name]], ">=", value - 1e-5);
    this.row([[1, name]], "<=", value + 1e-5);
  }

  minimise(sum) {
    const sections = [
      "Minimize",
      this.write(sum),
      "Subject To",
      this.rows,
      "Bounds",
      this.bounds,
      "General",
      this.binaries,
      "End",
    ];
    const { Status, ObjectiveValue } = solver.highs.solve(sections.flat().join("\n"), {
      mip_rel_gap: 1e-9,
      output_flag: false,
    });
    if (Status === "Infeasible") return Infinity;
    if (Status !== "Optimal") throw new Error(`The enumerated model is ${Status}.`);
    return ObjectiveValue;
  }

  write(sum) {
    const factors = new Map();
    for (const [factor, name] of sum) factors.set(name, (factors.get(name) ?? 0) + factor);
    return [...factors].map(([name, factor]) => `${factor < 0 ? "-" : "+"} ${Math.abs(factor)} ${name}`).join(" ");
  }
}
