import { clamp, total } from "../../numbers.ts";
import type { Day } from "../history/calendar.ts";
import type { Channels } from "../history/features.ts";
import type { WeatherType } from "../history/weather-types.ts";
import { circle, type DayFeature, type HourFrame, type Window, windowed } from "./frame.ts";

const NOW: Window[] = [[0, 0]];
const NEAR: Window[] = [[-1, 1]];
const SPELL: Window[] = [[-3, 3]];
const AROUND: Window[] = [[-3, -1], ...NOW, [1, 3]];
const WIDE: Window[] = [[-6, -4], ...[-3, -2, -1, 0, 1, 2, 3].map((hour): Window => [hour, hour]), [4, 6], [-24, 24]];
/**
 * A scalar with this share of the leading one's relevance is taken to describe the wind too, like a gust speed.
 * A weaker one is used only if MRMR chose it: a temperature mostly helps a network to recognise the date.
 */
const STRONG = 0.3;

/**
 * What the networks are told of each hour of a day: the weather in and around it, the time of day, and the mean power
 * of the day's type. Forecasts get the timing of a change wrong more often than its size, hence the windows.
 */
export function windFrames(today: DayFeature[], day: Day, type: WeatherType): HourFrame[] {
  const series = [...new Set(today.map(({ site }) => site))].flatMap((site) => {
    const scalars = today.filter((feature) => feature.site === site && feature.kind !== "direction");
    const directions = today.filter((feature) => feature.site === site && feature.kind === "direction");
    return site === undefined ? ownSeries(scalars, directions) : neighbourSeries(scalars[0], directions);
  });
  return day.clockHours.map((clockHour, hour) => ({
    inputs: series
      .map((values) => values[hour])
      .concat(circle(clockHour / 24), circle(clockHour / 12), [clockHour, type.meanPower[clockHour]]),
    offset: 0,
    scale: 1,
  }));
}

function ownSeries([lead, ...others]: DayFeature[], [heading, ...otherHeadings]: DayFeature[]): Float64Array[] {
  const series = lead ? [...windowed(lead.values, WIDE), unrest(lead.values)] : [];
  for (const other of others) {
    if (other.relevance >= STRONG * lead.relevance)
      series.push(...windowed([...other.values, ratio(other, lead)], AROUND));
    else if (other.selected) series.push(...other.values);
  }
  if (heading) {
    series.push(...heading.values, ...windowed(components(heading.values, lead), AROUND));
    series.push(...components(doubled(heading.values), lead), unrest(heading.values));
  }
  for (const other of otherHeadings) series.push(...components(other.values, lead), veer(other, heading));
  return series;
}

function neighbourSeries(speed: DayFeature, directions: DayFeature[]): Float64Array[] {
  const vectors = directions.flatMap((direction) => components(direction.values, speed));
  return [...windowed(speed.values, AROUND), ...windowed(vectors, NEAR)];
}

/** The ratio of speeds at two heights tells stable air from mixed. Both are lifted clear of zero. */
function ratio(above: DayFeature, below: DayFeature): Float64Array {
  const [top, bottom] = [above, below].map(({ values: [values], ranges: [{ least, mean }] }) =>
    values.map((value) => (value - least) / (mean - least) + 0.1),
  );
  return top.map((value, hour) => value / bottom[hour]);
}

/** The sine of the angle between two directions, limited because it is wild in a calm. */
function veer({ values: [sine, cosine] }: DayFeature, { values: [fromSine, fromCosine] }: DayFeature): Float64Array {
  return sine.map((_, hour) => clamp(sine[hour] * fromCosine[hour] - cosine[hour] * fromSine[hour], -0.3, 0.3));
}

/** Twice the angle: a row of turbines shades itself from both ends. */
function doubled([sine, cosine]: Channels): Channels {
  return [sine.map((value, hour) => 2 * value * cosine[hour]), sine.map((value) => 1 - 2 * value ** 2)];
}

/** The standard deviation over the hours around. A forecast is less sure while the weather changes. */
function unrest(channels: Channels): Float64Array {
  const squares = channels[0].map((_, hour) => total(channels.map((values) => values[hour] ** 2)));
  const [meanSquares, ...means] = windowed([squares, ...channels], SPELL);
  return meanSquares.map((value, hour) => Math.sqrt(Math.max(value - total(means.map((m) => m[hour] ** 2)), 0)));
}

function components(direction: Channels, speed?: DayFeature): Channels {
  return direction.map((channel) => channel.map((value, hour) => value * (speed?.values[0][hour] ?? 1)));
}
