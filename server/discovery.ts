/** The messages by which Home Assistant finds each set-point as a sensor. */
import type { Setpoints } from "../core/live/setpoints.ts";
import { sha256 } from "../infra/hash.ts";

const PREFIX = "homeassistant";
/** Beyond a step, for the next one's message to arrive. */
const GRACE_SECONDS = 30;

const POWER = { device_class: "power", state_class: "measurement", unit_of_measurement: "kW" };

/** By topic. A sensor is unavailable while Leeway is offline, no plan covers the step, or the step has run out. */
export function discoveryMessages(
  scheduleId: string,
  { from, until, microgrids }: Setpoints,
  topics: { status: string; setpoints: string },
): Map<string, string> {
  const common = {
    state_topic: topics.setpoints,
    availability_mode: "all",
    availability: [
      { topic: topics.status },
      { topic: topics.setpoints, value_template: "{{ 'online' if value else 'offline' }}" },
    ],
    expire_after: (Date.parse(until) - Date.parse(from)) / 1000 + GRACE_SECONDS,
    origin: { name: "Leeway" },
  };
  const messages = new Map<string, string>();
  for (const [site, { devices }] of Object.entries(microgrids)) {
    const device = { identifiers: [`leeway_${idOf([scheduleId, site])}`], name: `Leeway ${site}`, model: scheduleId };
    const add = (component: string, name: string, path: string[], show: (value: string) => string, more: object) => {
      const id = idOf([scheduleId, site, ...path]);
      const value = `value_json${["microgrids", site, ...path].map((part) => `[${literal(part)}]`).join("")}`;
      const config = { name, unique_id: `leeway_${id}`, value_template: `{{ ${show(value)} if value else None }}` };
      messages.set(
        `${PREFIX}/${component}/leeway/${id}/config`,
        JSON.stringify({ ...config, ...more, ...common, device }),
      );
    };
    add("sensor", "grid", ["gridKw"], String, POWER);
    for (const [id, { on }] of Object.entries(devices)) {
      add("sensor", id, ["devices", id, "kw"], String, POWER);
      if (on === undefined) continue;
      const shown = (value: string) => `('ON' if ${value} else 'OFF')`;
      add("binary_sensor", `${id} on`, ["devices", id, "on"], shown, { device_class: "running" });
    }
  }
  return messages;
}

/** Safe in a topic, and different for different names. */
function idOf(names: string[]): string {
  const readable = names.join("_").replace(/[^\w-]/g, "");
  return `${readable.slice(0, 80)}_${sha256(JSON.stringify(names)).slice(0, 8)}`;
}

/** A name as a string of Home Assistant's template language, with nothing in it that could end the string. */
function literal(name: string): string {
  const escaped = (character: string) => `\\U${character.codePointAt(0)?.toString(16).padStart(8, "0")}`;
  return `'${name.replace(/[^\w -]/gu, escaped)}'`;
}
