import type { Scope } from "../../solver/model.ts";

/** Every family of rows in the model. The names appear in exported models, error messages and the verifier. */
export const RULES = {
  balance: "Of each carrier, as much is supplied as is used.",
  gasLimit: "Gas burnt is at most gasMaxM3PerHour.",
  inverter: "The devices behind an inverter together give or take at most its maxKw.",
  exportFrom: "No more is sold than the devices in exportFrom give.",
  unitOutput: "A unit that is on runs between minKw and maxKw; one that is off does not run.",
  unitOutputCut: "A unit that is on gives no more than the site can use; this only speeds the search.",
  unitRamp: "A unit's output changes by at most rampKwPerHour, and by at most startKw as it starts or stops.",
  unitSwitch: "A unit starts or stops exactly when its state changes.",
  mustRun: "A unit is on wherever mustRun is 1.",
  minUpTime: "A unit stays on for minUpHours after a start.",
  minDownTime: "A unit stays off for minDownHours after a stop.",
  storeContent: "A store's content follows its charging, discharging and loss, within minKwh and capacityKwh.",
  storeDirection: "A store charges or discharges, never both, within its limits of power.",
  storeFinal: "A store ends each day with at least finalKwh, as far as it can.",
  storeReturn: "A store that is outside its limits or below its reserve returns as fast as it can.",
  endValue: "What a store holds at the end is worth what it will save later.",
  storeWear: "A store pays wearPrice on what it gives out.",
  flexibleNeed: "A flexible load takes each need's kwh within its window, and nothing outside the windows.",
  flexiblePower: "A flexible load takes nothing, or from minKw to maxKw.",
  supplyUse: "What is planned or curtailed of a supply is at most what there is.",
  gridLimit: "Net trade with the grid is within maxBuyKw and maxSellKw.",
  gridDirection: "A microgrid buys or sells in a step, never both.",
  gridDirectionCut: "Real-time trade is no more than the shortfall or surplus behind it; this only speeds the search.",
  shedding: "Only load can be shed, and no more than there is.",
  undelivered: "No more is left undelivered than was sold or exported.",
  bidCurve: "What is traded a day ahead is what the bids give at the day's prices, and no curve rises with the price.",
  tieLine: "A microgrid imports what its lines carry to it.",
  meter: "A bill meters the most that any of its windows reads.",
  bill: "A bill is the largest of its tiers' lines.",
  deviation: "A step that leaves the forecast adds this much to the cost or to a meter.",
  budget: "At most budgetHours leave the forecast.",
  worstCase: "The worst-case cost is at least the cost of each path in the set.",
  steadiness: "Among plans of one cost, starts, cycling and changes to the plan in force count against a plan.",
  asPlanned: "While a limit is priced, the other limits and the on and off states stay as they were.",
} as const;

export type Rule = keyof typeof RULES;

export type DispatchScope = Scope<Rule>;
