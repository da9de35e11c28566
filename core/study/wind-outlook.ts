/** The article's experiments know one uncertain series: the device `wind`. */
import type { Outlook } from "../series/outlook.ts";
import { type Microgrid, withOutlook } from "../site/problem.ts";

/** What is believed of a day's wind, and whether a plan may count on less than the forecast. */
export interface WindOutlook extends Outlook {
  planBelowForecast: boolean;
}

export function windOf({ devices, outlooks }: Microgrid): WindOutlook | undefined {
  const device = devices.find(({ id }) => id === "wind");
  if (!device || !outlooks.wind) return undefined;
  return { ...outlooks.wind, planBelowForecast: !("planBelowForecast" in device) || device.planBelowForecast };
}

export function withWind(microgrid: Microgrid, wind: WindOutlook | null | undefined): Microgrid {
  if (!wind) return microgrid;
  const { planBelowForecast, ...outlook } = wind;
  const devices = microgrid.devices.map((device) => (device.id === "wind" ? { ...device, planBelowForecast } : device));
  return withOutlook({ ...microgrid, devices }, "wind", outlook);
}
