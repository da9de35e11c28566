import { clamp } from "../../numbers.ts";
import type { SeriesKind } from "../../series/record.ts";
import type { Days, Known, SeriesDay } from "../history/days.ts";
import type { Feature } from "../history/selection.ts";
import { dayPoint, typeOf, type WeatherTypes } from "../history/weather-types.ts";
import type { Week } from "../history/week.ts";
import type { HourFrame } from "./frame.ts";
import { loadFrames } from "./load.ts";
import { solarFrames } from "./solar.ts";
import { windFrames } from "./wind.ts";

/**
 * `jitter`: uniform noise of up to this many standard deviations is added to the networks' inputs. A year holds only
 * some hundreds of independent spells of weather, and without the noise a network learns to recognise them.
 * `weightDecay`: a load's networks only correct its usual profile, from few independent weeks, so they are kept small.
 * `blend`: forecasts of cloud get its timing wrong, so the answers for neighbouring hours are mixed.
 */
export const TUNING: Record<SeriesKind, { jitter: number; weightDecay: number; blend: number }> = {
  wind: { jitter: 0.35, weightDecay: 0.1, blend: 0 },
  solar: { jitter: 0.5, weightDecay: 0.1, blend: 0.3 },
  load: { jitter: 1.1, weightDecay: 1, blend: 0 },
};

/** With fewer earlier days, the usual profile of a load or of the sun cannot be told. */
const LEAST_PAST_DAYS = 2;

export interface Framing {
  kind?: SeriesKind;
  features: Feature[];
  types: WeatherTypes;
  week?: Week;
}

/** Each hour of a day as it is put to the networks at an instant; undefined where too little is known. */
export function framesOf(framing: Framing, days: Days, day: SeriesDay, known?: Known): HourFrame[] | undefined {
  const { kind = "wind", features, types } = framing;
  const { channels, isKnown } = day.weather;
  const today = features.map((feature, place) => ({
    ...feature,
    values: feature.ranges.map(({ least, most }, channel) =>
      // The frames of the other kinds follow the seasons beyond a short history's range.
      kind === "wind" ? channels[place][channel].map((value) => clamp(value, least, most)) : channels[place][channel],
    ),
  }));
  if (kind === "wind") {
    const isUsable = isKnown[0] && types.length > 0;
    return isUsable ? windFrames(today, day, types[typeOf(types, dayPoint(features, channels, day))]) : undefined;
  }
  const past = days.before(day, known);
  if (!isKnown[0] || past.length < LEAST_PAST_DAYS) return undefined;
  return kind === "solar" ? solarFrames(today, day, past) : framing.week && loadFrames(today, day, past, framing.week);
}
