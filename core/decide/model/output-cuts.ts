/**
 * Rows that hold for whole on/off states, and keep a unit that is a tenth on from doing a whole one's work. They bring
 * the relaxed optimum near to the whole one, which shortens every search and tightens every bound.
 */
import { ELECTRIC } from "../../site/devices/device.ts";
import type { DispatchScope } from "../../site/devices/rules.ts";
import type { Mover, Plant } from "../../site/plant.ts";
import { FORECAST } from "../../site/uncertainty.ts";
import { Linear, sum } from "../../solver/linear.ts";
import type { FirstStage } from "./day-ahead.ts";
import type { Answer } from "./real-time.ts";

export function cutOutputs(scope: DispatchScope, plant: Plant, { own }: FirstStage, table: readonly Answer[][]): void {
  const { movers, devices } = plant;
  for (const unit of plant.isStill ? [] : movers) {
    own[devices.indexOf(unit)].on?.forEach((on, step) => {
      if (on.isConstant) return;
      const [tight, usual] = [table[step][plant.tightest], table[step][FORECAST]];
      const perKw = ({ flows }: Mover, carrier: string) => flows.find(({ of }) => of === carrier)?.perKw[step] ?? 0;
      const made = (mover: Mover, { setPoints }: Answer, carrier: string) =>
        setPoints[`${mover.id}Kw`].times(perKw(mover, carrier));
      const cut = (given: Linear, balance: Linear) => coverFlow(scope.within(unit.id), step, on, given, balance);
      const carriers = [...plant.loads.keys()].filter((carrier) => carrier !== ELECTRIC && perKw(unit, carrier) > 0);

      // It makes no more heat than is used.
      for (const carrier of carriers) {
        const others = movers.filter((other) => other !== unit && perKw(other, carrier) > 0);
        const theirs = sum(others.map((other) => made(other, tight, carrier)));
        cut(made(unit, tight, carrier), tight.balances[carrier].minus(theirs));
      }

      // It rises by no more than the shortfall. Heat that spares an electric boiler counts as electricity.
      if (tight === usual || perKw(unit, ELECTRIC) <= 0) return;
      const weightOf = (carrier: string): number => {
        const boiler = movers.find((other) => perKw(other, ELECTRIC) < 0 && perKw(other, carrier) > 0);
        return carrier === ELECTRIC ? 1 : boiler ? -perKw(boiler, ELECTRIC) / perKw(boiler, carrier) : 0;
      };
      const rise = (of: (answer: Answer, carrier: string) => Linear): Linear =>
        sum([ELECTRIC, ...carriers].map((name) => of(tight, name).minus(of(usual, name)).times(weightOf(name))));
      const risen = rise((answer, carrier) => made(unit, answer, carrier));
      const balance = rise(({ balances }, carrier) => balances[carrier]);
      cut(risen, balance);
    });
  }
}

/**
 * A flow cover. Where given + Σ aⱼ · xⱼ − need is at most 0, each xⱼ is at least 0, and a unit that is off gives
 * nothing: given ≤ need · on + Σ |aⱼ| · xⱼ, over the aⱼ below 0.
 */
function coverFlow(scope: DispatchScope, step: number, on: Linear, given: Linear, atMostZero: Linear): void {
  const { columns, factors, constant } = atMostZero.minus(given);
  const merged = new Map<number, number>();
  for (const [term, column] of columns.entries()) merged.set(column, (merged.get(column) ?? 0) + factors[term]);
  const terms = [...merged].filter(([, factor]) => Math.abs(factor) > 1e-12);
  if (terms.some(([column]) => scope.model.columns[column].lower < 0)) return;
  const taken = terms.map(([column, factor]) => new Linear(0, [column], [Math.max(0, -factor)]));
  scope.require("unitOutputCut", step, given.atMost(on.times(-constant).plus(...taken)));
}
