/** Bidding zones by their usual names, with the EIC codes by which ENTSO-E knows them. */
export const ZONE_CODES: Readonly<Record<string, string>> = {
  AT: "10YAT-APG------L",
  BE: "10YBE----------2",
  BG: "10YCA-BULGARIA-R",
  CH: "10YCH-SWISSGRIDZ",
  CZ: "10YCZ-CEPS-----N",
  "DE-LU": "10Y1001A1001A82H",
  DK1: "10YDK-1--------W",
  DK2: "10YDK-2--------M",
  EE: "10Y1001A1001A39I",
  ES: "10YES-REE------0",
  FI: "10YFI-1--------U",
  FR: "10YFR-RTE------C",
  GR: "10YGR-HTSO-----Y",
  HR: "10YHR-HEP------M",
  HU: "10YHU-MAVIR----U",
  "IE-SEM": "10Y1001A1001A59C",
  "IT-Calabria": "10Y1001C--00096J",
  "IT-Centre-North": "10Y1001A1001A70O",
  "IT-Centre-South": "10Y1001A1001A71M",
  "IT-North": "10Y1001A1001A73I",
  "IT-Sardinia": "10Y1001A1001A74G",
  "IT-Sicily": "10Y1001A1001A75E",
  "IT-South": "10Y1001A1001A788",
  LT: "10YLT-1001A0008Q",
  LV: "10YLV-1001A00074",
  ME: "10YCS-CG-TSO---S",
  MK: "10YMK-MEPSO----8",
  NL: "10YNL----------L",
  NO1: "10YNO-1--------2",
  NO2: "10YNO-2--------T",
  NO3: "10YNO-3--------J",
  NO4: "10YNO-4--------9",
  NO5: "10Y1001A1001A48H",
  PL: "10YPL-AREA-----S",
  PT: "10YPT-REN------W",
  RO: "10YRO-TEL------P",
  RS: "10YCS-SERBIATSOV",
  SE1: "10Y1001A1001A44P",
  SE2: "10Y1001A1001A45N",
  SE3: "10Y1001A1001A46L",
  SE4: "10Y1001A1001A47J",
  SI: "10YSI-ELES-----O",
  SK: "10YSK-SEPS-----K",
};

const EIC_CODE = /^\d\d[A-Z][0-9A-Z-]{13}$/;

/** The usual name of a zone that is given in any spelling or by its code. An unlisted code stands for itself. */
export function zoneName(given: string): string | undefined {
  const plain = (name: string) => name.toUpperCase().replace(/[^A-Z0-9]/g, "");
  const spelt = ["DE", "LU"].includes(plain(given)) ? "DELU" : plain(given);
  const listed = Object.keys(ZONE_CODES).find((name) => plain(name) === spelt || ZONE_CODES[name] === given);
  return listed ?? (EIC_CODE.test(given) ? given : undefined);
}
