import { ClockedServer } from "../../bench/support/clocked.ts";
import { range } from "../../core/numbers.ts";
import { atFileEnd } from "../support/endings.ts";
import { startTemporal, tempFolder } from "../support/index.ts";

export const BATTERY = { id: "battery", kind: "battery", capacityKwh: 400, maxKw: 100, efficiency: 1, responds: true };
export const ENGINE = { id: "engine", kind: "gasTurbine", minKw: 50, maxKw: 100, efficiency: 0.4, heatRecovery: 0.5 };
export const BOILER = { id: "boiler", kind: "gasBoiler", maxKw: 300, efficiency: 0.9 };
export const VANS = {
  id: "vans",
  kind: "flexibleLoad",
  maxKw: 120,
  needs: [{ from: "18:00", until: "06:00", kwh: 400 }],
};

/** Power is cheapest late in the evening, and always dearer than the engine's. */
export function depot(devices, site = {}, more = {}) {
  const buy = range(24).map((hour) => (hour >= 20 ? 0.2 : 0.3 + hour / 100));
  const microgrids = [{ id: "a", load: { electric: 300 }, grid: { maxKw: 900 }, devices, ...site }];
  return { prices: { dayAhead: { buy, sell: 0 }, gas: 0.3 }, microgrids, ...more };
}

/** A real server on real Temporal until the file ends. Times are UTC in 2026, written as "03-02T11:00". */
export async function clockedSite(env = {}) {
  const temporal = await startTemporal();
  const server = new ClockedServer(tempFolder(), { ...temporal.env, ...env });
  atFileEnd(() => server.stop());
  await server.start();
  const instant = (time) => `2026-${time}:00Z`;
  const clock = (time) => server.setClock(Date.parse(instant(time)));

  async function schedule(id, content) {
    await server.add(temporal.client, id, content);
    const route = (rest) => `/v1/schedules/${id}/${rest}`;
    const ran = async (rest, body) => {
      const { status, cause, day } = await server.ended((await server.api.ask(route(rest), body)).runId);
      if (status === "failed") throw new Error(cause);
      return server.api.ask(route(`plans/${day}`));
    };
    return {
      route,
      edit: (edited) => server.writeCase(id, edited),
      plan: (day) => ran("runs", { day: `2026-${day}` }),
      replan: (time) => ran("replans", time ? { at: instant(time) } : {}),
      send: (time, a) => server.api.ask(route("measurements"), { time: instant(time), microgrids: { a } }),
      mark: (device, available) => server.api.ask(route("service"), { microgrid: "a", device, available }),
      async at(time) {
        const { microgrids, ...rest } = await server.api.ask(route(`setpoints?at=${instant(time)}`));
        return { ...rest, ...microgrids.a };
      },
    };
  }
  return { server, temporal, clock, instant, schedule };
}

/** A device of a plan's first microgrid, as that was planned. */
export const plannedAs = (plan, id) => plan.control.microgrids.a.site.devices.find((spec) => spec.id === id);
