import { dirname, resolve } from "node:path";
import { describeFault, refuse, valueAt } from "../../core/case/faults.ts";
import { fromUrdb, type UrdbSetting } from "../../core/case/urdb/index.ts";
import { type Case, validateCase } from "../../core/case/validate.ts";
import { devicesIn, localMicrogrids } from "../../core/case/walk.ts";
import { InputError } from "../../core/errors.ts";
import { readBytes } from "../../infra/files/bytes.ts";
import type { ByteSource } from "../../infra/files/index.ts";
import { decodeText } from "../../infra/files/text.ts";

type Fields = Record<string, object | undefined>;

/** The case as if each `tariff.urdb` were written out in it. What the case lists besides is added to the file's. */
export async function withTariffFiles<File extends Case & { path: string; warnings: string[] }>(
  file: File,
  read: ByteSource,
): Promise<File> {
  const sites = localMicrogrids(file.spec).filter(({ value }) => value.tariff?.urdb);
  if (sites.length === 0) return file;
  // By way of JSON, so that parts which the case shares through an anchor come apart.
  const data = JSON.parse(JSON.stringify(file.data));
  const warnings = [...file.warnings];
  for (const located of sites) {
    const { urdb = "", timezone, netting } = located.value.tariff ?? {};
    const path = [...located.path, "tariff", "urdb"];
    if (located.value.prices?.dayAhead)
      refuse(file, [{ path, cause: "stands for this site's prices.dayAhead, which is given too. Keep one." }]);
    try {
      const devices = devicesIn(located);
      const hasSupply = devices.some(({ value }) => "forecast" in value || "history" in value);
      const setting = { timezone, netting, hasDevices: devices.length > 0, hasSupply };
      const found = await readTariff(urdb, resolve(dirname(file.path), urdb), read, setting);
      warnings.push(...found.warnings);
      const site = valueAt(data, located.path) as Record<string, Fields>;
      const both = (given: object | undefined, more: object[]): object[] => [...more, given ?? []].flat();
      site.prices = { ...site.prices, dayAhead: found.dayAhead };
      site.grid = { ...(site.grid ?? { maxKw: UNLIMITED_KW }), peakCharge: both(site.grid?.peakCharge, found.charges) };
      for (const key of ["fixed", "minimum", "tiers"] as const) site.tariff[key] = both(site.tariff[key], found[key]);
      Object.assign(site.tariff, { netting: found.netting });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(describeFault(file, { path, cause: error.message }));
    }
  }
  return { ...file, spec: validateCase({ ...file, data }, file.name).spec, warnings };
}

export async function readTariff(name: string, path: string, read: ByteSource, setting: UrdbSetting) {
  return fromUrdb(name, (await decodeText(name, await readBytes(name, path, read))).text, setting);
}

/** A site with a tariff is connected, whether or not its case gives the connection's limits. */
const UNLIMITED_KW = 1e6;
