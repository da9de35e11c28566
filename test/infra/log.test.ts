import { expect, test } from "vitest";
import { createLog } from "../../infra/log.ts";

function lines(env, write) {
  const written = [];
  write(createLog("info", env, (line) => written.push(line)));
  return written;
}

test("a JSON log has one object a line, from the chosen level up", () => {
  const written = lines({ LEEWAY_LOG_FORMAT: "json", LEEWAY_LOG_LEVEL: "WARN" }, (log) => {
    log("info", "hidden");
    log("warn", "two\nlines", { attempt: 2, error: new Error("cause") });
  });
  expect(written.map((line) => JSON.parse(line))).toEqual([
    { time: expect.stringMatching(/Z$/), level: "warn", message: "two\nlines", attempt: 2, error: "cause" },
  ]);
});

test.each(["text", "json"])("no secret reaches a %s log, wherever it is put", (format) => {
  const env = { LEEWAY_LOG_FORMAT: format, TEMPORAL_API_KEY: 'hunter"2-key', AWS_SECRET_ACCESS_KEY: "hunter3/aws" };
  const [line] = lines(env, (log) =>
    log("error", `refused ${env.TEMPORAL_API_KEY}`, {
      nested: { list: [env.TEMPORAL_API_KEY] },
      error: new Error(`bad ${env.AWS_SECRET_ACCESS_KEY} at https://me:hunter4@s3.example`),
    }),
  );
  expect(line).not.toContain("hunter");
  expect(line.match(/\[secret\]/g)).toHaveLength(4);
});

test("an unknown level is bad input", () => {
  expect(() => createLog("info", { LEEWAY_LOG_LEVEL: "loud" })).toThrow(/LEEWAY_LOG_LEVEL.*debug, info/);
});
