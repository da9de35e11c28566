/** From a plan of 0.2.0. */

interface Plan2 {
  microgrids: (Site2 | { remote: true })[];
}

interface Site2 {
  devices: { id: string; kind: string }[];
  load: object;
  schedule: object;
}

const SHORTHAND = /^(gasTurbine|gasBoiler|electricBoiler|solar|battery|heatStore|heatDump|wind)$/;
const STAND_IN = /^(gasTurbine|gasBoiler|electricBoiler|wind)(?:Kw|On)$/;

export function planFrom2(old: Plan2): object {
  return { ...old, microgrids: old.microgrids.map((site) => ("schedule" in site ? withoutStandIns(site) : site)) };
}

/** Every schedule had zeros for four devices that it might lack. Only a site of shorthand devices keeps them. */
function withoutStandIns(site: Site2): Site2 {
  const { devices, load, schedule } = site;
  if (devices.every(({ id, kind }) => id === kind && SHORTHAND.test(id)) && Object.keys(load).length === 2) return site;
  const own = Object.entries(schedule).filter(([column]) => {
    const device = STAND_IN.exec(column)?.[1];
    return !device || devices.some(({ id }) => id === device);
  });
  return { ...site, schedule: Object.fromEntries(own) };
}
