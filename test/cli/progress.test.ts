import { expect, test } from "vitest";
import { progressDisplay } from "../../cli/progress.ts";

function shown(isTTY: boolean, ...states: object[][]): string {
  let text = "";
  const display = progressDisplay({ isTTY, columns: 50, write: (part) => (text += part) }, {});
  for (const working of states) display.show(working);
  display.clear();
  return text;
}

const training = (share: number) => [{ task: "mg1: training", share }];

test("a log gets plain lines, and not one for every report", () => {
  expect(shown(false, training(0.1), training(0.2), [{ task: "solving" }])).toBe("mg1: training  10 %\nsolving\n");
});

test("a terminal gets a bar that is redrawn in place and erased at the end", () => {
  const erase = "\x1b[1A\x1b[0J";
  expect(shown(true, training(0.25), training(0.5))).toBe(
    `mg1: training  █████░░░░░░░░░░░░░░░  25 %\n${erase}mg1: training  ██████████░░░░░░░░░░  50 %\n${erase}`,
  );
});

test("a microgrid's name cannot send the terminal commands", () => {
  expect(shown(false, [{ task: "a\x1b[2Jb\rc\nd" }])).toBe("a [2Jb c d\n");
});
