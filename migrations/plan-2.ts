/** From a plan of 0.2.0. */

interface Plan2 {
  settlement: object[];
  microgrids: (Site2 | { remote: true })[];
  control?: { microgrids: Record<string, Terms2> };
}

interface Terms2 {
  worth: Record<string, number[]>;
  site: { devices: { id: string; minKwh?: number; capacityKwh?: number }[]; grid: { peakCharge?: object } };
}

interface Site2 {
  devices: { id: string; kind: string }[];
  load: object;
  costs: object;
  schedule: object;
}

const SHORTHAND = /^(gasTurbine|gasBoiler|electricBoiler|solar|battery|heatStore|heatDump|wind)$/;
const STAND_IN = /^(gasTurbine|gasBoiler|electricBoiler|wind)(?:Kw|On)$/;

export function planFrom2(stored: Plan2): object {
  // Gains were shared equally.
  const old = { ...stored, settlement: stored.settlement.map((share) => ({ ...share, contribution: 1 })) };
  const microgrids = old.microgrids.map((site) =>
    "schedule" in site ? withoutStandIns({ ...site, costs: { ...site.costs, tiers: 0, fixed: 0 } }) : site,
  );
  if (!old.control) return { ...old, microgrids };
  const terms = Object.entries(old.control.microgrids).map(([id, own]) => [
    id,
    { ...own, site: withCharges(own.site), values: valuesOf(own) },
  ]);
  return { ...old, microgrids, control: { ...old.control, microgrids: Object.fromEntries(terms) } };
}

/** A site had at most one demand charge. */
function withCharges({ grid: { peakCharge, ...grid }, ...site }: Terms2["site"]): object {
  return { ...site, grid: { ...grid, ...(peakCharge && { peakCharges: [{ name: "charge 1", ...peakCharge }] }) } };
}

/** Content had one worth at any fill, whatever was measured. */
function valuesOf({ worth, site }: Terms2): object[] {
  return site.devices.flatMap(({ id, minKwh = 0, capacityKwh = 0 }) => {
    if (!Object.hasOwn(worth, id) || capacityKwh <= minKwh) return [];
    const steps = worth[id].map((price) => ({ signalKw: [0], cost: [[[price * (capacityKwh - minKwh), 0]]] }));
    return { store: id, signal: [], kwh: [minKwh, capacityKwh], peakKw: [0], steps };
  });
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
