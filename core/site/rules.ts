import type { Scope } from "../solver/model.ts";

/** Every family of rows in the model. The names appear in exported models, error messages and the verifier. */
export const RULES = {
  electricityBalance: "Electricity supplied equals electricity used.",
  heatBalance: "Heat made equals heat used.",
  gasLimit: "Gas burnt is at most gasMaxM3PerHour.",
  unitOutput: "A unit that is on runs between minKw and maxKw; one that is off does not run.",
  unitRamp: "A unit's output changes by at most rampKwPerHour.",
  unitSwitch: "A unit starts or stops exactly when its state changes.",
  minUpTime: "A unit stays on for minUpHours after a start.",
  minDownTime: "A unit stays off for minDownHours after a stop.",
  storeContent: "A store's content follows its charging, discharging and loss, within minKwh and capacityKwh.",
  storeDirection: "A store charges or discharges, never both, at no more than maxKw.",
  storeFinal: "A store ends the day with at least finalKwh.",
  solarOutput: "Solar output is at most its forecast.",
  gridLimit: "Net trade with the grid is at most grid.maxKw.",
  gridDirection: "A microgrid buys or sells in a step, never both.",
  gridDirectionCut: "Real-time trade is no more than the shortfall or surplus behind it; this only speeds the search.",
  windUse: "Wind that is planned or curtailed is at most the wind that there is.",
  tieLine: "A microgrid imports what its lines carry to it.",
  emissions: "Emissions are those of all purchases and all gas burnt.",
  carbonBill: "The carbon bill is the largest of its tiers' lines.",
  deviation: "A step whose wind leaves the forecast adds this much cost or emission.",
  windBudget: "At most budgetHours leave the forecast.",
  worstCase: "The worst-case cost is at least the cost of each wind path.",
} as const;

export type Rule = keyof typeof RULES;

export type DispatchScope = Scope<Rule>;
