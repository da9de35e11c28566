import { Command } from "commander";
import { expect, test } from "vitest";
import { addDayRange, addSharedOptions, sharedOptions } from "../../cli/options.ts";

function parse(line, add = addSharedOptions) {
  const command = new Command().exitOverride().configureOutput({ writeErr() {} });
  return add(command.action(() => {})).parse(line.split(" ").filter(Boolean), { from: "user" });
}

test("the defaults are ADMM and the fast algorithm, and the engine stays open unless it is typed", () => {
  expect(sharedOptions(parse(""))).toEqual({ coordination: "admm", algorithm: "fast", seed: 1, json: false });
  expect(sharedOptions(parse("--engine temporal --gap 0 --time-limit 2.5 --seed 0"))).toMatchObject({
    engine: "temporal",
    gap: 0,
    timeLimitSeconds: 2.5,
    seed: 0,
  });
});

test.each([
  "--engine local",
  "--coordination ADMM",
  "--gap 5",
  "--gap 1%",
  "--gap=",
  "--time-limit 0",
  "--seed 1.5",
  "--seed -1",
])("%s is refused", (line) => {
  expect(() => parse(line)).toThrow(/is invalid/);
});

test("a range of days runs forwards, and may be one day", () => {
  expect(parse("--from 2024-02-29 --to 2024-02-29", addDayRange).opts().to).toBe("2024-02-29");
  expect(() => parse("--from 2024-03-02 --to 2024-03-01", addDayRange)).toThrow("is after --to");
});
