import { describe, expect, test } from "vitest";
import { InputError } from "../../../core/errors.ts";
import {
  gatherEvidence,
  historyBefore,
  learnSeries,
  type SeriesHistory,
  type TrainingCheckpoint,
  trainForecast,
} from "../../../core/forecast/index.ts";
import { dayStartMs } from "../../../core/series/index.ts";
import { loadTensorFlow } from "../../../infra/tensorflow/index.ts";
import { day, forecast, site, withColumn } from "./site.ts";

const tensorflow = await loadTensorFlow();
const history = site({ days: 45 });
const cutoffMs = dayStartMs(day(40), "UTC");
const throughJson = <T>(value: T): T => JSON.parse(JSON.stringify(value));

describe.each(["calibrated", "article"] as const)("%s", (method) => {
  const settings = { method, confidence: 0.9, seed: 1, trainingSteps: 10, samples: 50 };
  const learn = (from: SeriesHistory, untilMs = cutoffMs) => learnSeries(tensorflow, from, untilMs, settings);
  const powerFrom = (first: number) => ({ ...history, power: Array.from(history.power).fill(1, first) });

  test("nothing from the cut-off on reaches the model or a forecast, and the hour before it does", async () => {
    const model = await learn(history);
    const changed = powerFrom(40 * 24);
    expect(await learn(withColumn(changed, "speed", (value, step) => (step < 40 * 24 ? value : 99)))).toEqual(model);
    const otherDays = withColumn(changed, "speed", (value, step) => (Math.floor(step / 24) === 42 ? value : 99));
    expect(forecast(model, otherDays, day(42))).toEqual(forecast(model, history, day(42)));
    expect(await learn(powerFrom(40 * 24 - 1))).not.toEqual(model);
    expect(model).toMatchObject({ trainedThrough: day(39), trainingDays: 40 });
    expect(forecast(throughJson(model), history, day(42))).toEqual(forecast(model, history, day(42)));
  });

  test("training resumed from a stored checkpoint gives the same networks, and another seed gives others", async () => {
    const evidence = gatherEvidence(history, cutoffMs, {});
    const whole = await trainForecast(tensorflow, evidence, settings);
    let resume: TrainingCheckpoint | undefined;
    const onCheckpoint = (checkpoint: TrainingCheckpoint, shareDone: number) => {
      if (shareDone < 0.5) return;
      resume = throughJson(checkpoint);
      throw new Error("cancelled");
    };
    await expect(trainForecast(tensorflow, evidence, settings, { onCheckpoint })).rejects.toThrow("cancelled");
    const shares: number[] = [];
    const hooks = { resume, onCheckpoint: (_: unknown, shareDone: number) => void shares.push(shareDone) };
    expect(await trainForecast(tensorflow, evidence, settings, hooks)).toEqual(whole);
    expect(shares).toEqual([0.6, 0.7, 0.8, 0.9]);
    expect(await trainForecast(tensorflow, evidence, { ...settings, seed: 2 })).not.toEqual(whole);
  });

  test.each([
    ["too short", history, 10],
    ["no usable weather", { ...history, columns: [] }, 40],
  ])("a history with '%s' gets climatology and says so", async (reason, from, days) => {
    const { outlook, learnt, warnings } = forecast(await learn(from, dayStartMs(day(days), "UTC")), from, day(41));
    expect(learnt.fallback).toContain(reason);
    expect(warnings).toEqual([expect.stringContaining(reason)]);
    const seenKw = Array.from(from.power, (share) => 400 * share).slice(0, 24 * days);
    const inside = seenKw.filter((kw) => outlook.lower[0] <= kw && kw <= outlook.upper[0]);
    expect(inside.length / seenKw.length).toBeCloseTo(0.9, 1);
  });

  test.each([0, 0.25])("a history flat at %f gets that forecast and the widest interval", async (share) => {
    const flat = { ...history, power: history.speed.map(() => share) };
    const { outlook, learnt } = forecast(await learn(flat), flat, day(41));
    expect(learnt.fallback).toContain("flat-lined");
    expect([outlook.lower[7], outlook.forecast[7], outlook.upper[7]]).toEqual([0, 400 * share, 400]);
  });
});

test("under a week of measured power is refused, with the file and the count", () => {
  const cut = () => historyBefore(history, dayStartMs(day(3), "UTC"));
  expect(cut).toThrow(InputError);
  expect(cut).toThrow(/^site.csv .* 3 days of measured power before 2024-01-04/);
});

test("a step that ends after the cut-off is not history", () => {
  expect(historyBefore(history, cutoffMs + 30 * 60_000).power).toHaveLength(40 * 24);
});
