import type { Round, Search } from "../../core/plan/plan.ts";
import { placesAxis } from "../page/axes.ts";
import { paragraph } from "../page/blocks.ts";
import type { Axis, Line } from "../page/chart.ts";
import { COLOURS } from "../page/colours.ts";
import { figure, figures } from "../page/figure.ts";
import { count, fixed, money, percent } from "../page/format.ts";
import type { Section } from "../page/frame.ts";
import type { Content } from "../page/html.ts";
import type { View } from "./view.ts";
import { nameObjective } from "./view.ts";

type Numbered = Round & { number: number };

/** A logarithmic scale has no place for zero, and the solver's noise would take up most of it. */
const LEAST_RESIDUAL_KW = 0.001;

const COORDINATIONS: Record<Search["coordination"], string> = {
  admm: "Owners agreed their flows by ADMM, each keeping its own data.",
  central: "All microgrids were solved as one model.",
  none: "Each microgrid was solved alone.",
};

const ENDINGS: Record<Search["status"], string> = {
  converged: "converged",
  roundLimit: "reached its round limit",
  timeLimit: "reached its time limit",
};

export function searchSection({ plan }: View): Section {
  const { coordination, algorithm, status } = plan.search;
  const rounds = plan.search.rounds.map((round, index) => ({ ...round, number: index + 1 }));
  const body = [
    paragraph(
      (plan.tieLines.length > 0 || coordination !== "admm") && COORDINATIONS[coordination],
      `The ${algorithm} algorithm ${ENDINGS[status]} after`,
      rounds.length > 0 && `${count(rounds.length, "round")} and`,
      `${fixed(plan.solveSeconds, 1)}\u00a0s. It minimises ${nameObjective(plan)}: this plan comes to`,
      `${money(plan.objective)} ${plan.currency}, and no plan can come below ${money(plan.lowerBound)},`,
      `a gap of ${percent(plan.gap, 2)}.`,
    ),
    figures(residualsFigure(rounds), boundsFigure(rounds, plan.currency)),
  ];
  return { id: "search", title: "How the plan was found", body, isFolded: true };
}

function residualsFigure(all: readonly Numbered[]): Content {
  const rounds = all.filter(({ primalResidualKw, dualResidualKw }) => primalResidualKw || dualResidualKw);
  const line = (label: string, colour: string, field: "primalResidualKw" | "dualResidualKw"): Line => ({
    label,
    colour,
    shape: "joined",
    values: rounds.map((round) => Math.max(round[field] ?? 0, LEAST_RESIDUAL_KW)),
  });
  const lines = [
    line("Disagreement on flows (primal)", COLOURS.blue, "primalResidualKw"),
    line("Change in flows (dual)", COLOURS.orange, "dualResidualKw"),
  ];
  return (
    rounds.length > 1 &&
    figure(
      { title: "Residuals", note: `Drawn no lower than ${LEAST_RESIDUAL_KW} kW.` },
      { kind: "series", axis: roundsAxis(rounds), unit: "kW", scale: "log", lines },
    )
  );
}

function boundsFigure(all: readonly Numbered[], unit: string): Content {
  const finite = (value: number | undefined): number | null => (Number.isFinite(value) ? (value as number) : null);
  const rounds = all.filter(({ lowerBound, upperBound }) => (finite(lowerBound) ?? finite(upperBound)) !== null);
  const lines: Line[] = [
    {
      label: "Plan found",
      colour: COLOURS.vermilion,
      shape: "dotted",
      values: rounds.map(({ upperBound }) => finite(upperBound)),
    },
    {
      label: "Lower bound",
      colour: COLOURS.blue,
      shape: "dotted",
      values: rounds.map(({ lowerBound }) => finite(lowerBound)),
    },
  ];
  return (
    lines.some(({ values }) => values.filter((value) => value !== null).length > 1) &&
    figure({ title: "Bounds" }, { kind: "series", axis: roundsAxis(rounds), unit, scale: "tight", lines })
  );
}

function roundsAxis(rounds: readonly Numbered[]): Axis {
  const names = rounds.map(({ number, phase }) => `Round ${number} (${phase})`);
  const numbers = rounds.map(({ number }) => String(number));
  return placesAxis("Round", names, numbers);
}
