/** One day of a schedule's plant, step by step: what was measured where that is believed, and else what it was told to do. */
import type { Readings } from "../contracts/bill.ts";
import { carriedBy } from "../contracts/index.ts";
import { cutProblem } from "../decide/window.ts";
import type { Plan } from "../plan/plan.ts";
import type { ControlState, step as controlStep, SiteSetPoints } from "../plan/step.ts";
import type { Row } from "../policies/policy.ts";
import { MINUTE_MS } from "../series/zone.ts";
import { readingsOf } from "../simulate/ledger.ts";
import { devicesOf, type Plant, plantOf, plantsOf } from "../site/plant.ts";
import { type Problem, siteOf } from "../site/problem.ts";
import { type SiteState, startFrom } from "../site/state.ts";
import { afterStep, asRead, type Reading } from "./devices.ts";
import { type KnownSite, knownAs, stateOfKnown, withService, withStart } from "./known.ts";
import { limitsOf } from "./limits.ts";
import { EMITTED_SERIES, GRID_SERIES, own, PEAK_SERIES } from "./measurement.ts";
import { type Metered, meteredIn, ranIn, rowsOf } from "./rows.ts";
import { type Doubt, placeOf, type Samples, type Track } from "./samples.ts";
import { Screen, type Span } from "./screen.ts";
import type { ServiceMark } from "./service.ts";

/** One step of a plan, and when it holds. */
export interface PlanStep extends Span {
  plan: Plan;
  index: number;
}

/** A site as a step begins. */
export interface Opened extends Reading {
  known: KnownSite;
  plant: Plant;
}

/** A site in a step that is over, under the names of the day's problem. */
export interface LoggedSite {
  ran: Row;
  firm: Row;
  readings: Readings;
  /** The mean of each series that was measured. */
  measured: Record<string, number>;
  /** The devices that were out of service. */
  out: string[];
}

export interface LoggedStep {
  /** The run whose plan was in force, if one was. */
  runId?: string;
  /** As the step ends. */
  known: KnownSite[];
  /** Follows the day's problem. A site that the plan in force lacked is absent. */
  sites: (LoggedSite | null)[];
  doubts: Doubt[];
  /** What the plan's next step needs besides the sites' states. */
  carry?: Omit<ControlState, "plan" | "step" | "microgrids">;
  /** For each site and field of its contracts: the step from which it is counted, and its value then. */
  origins: Record<string, [step: number, value: unknown]>[];
}

const NO_READINGS: Readings = { purchaseKw: 0, emissionsKg: 0 };
const problems = new WeakMap<Plan, Problem>();

export class DayLog {
  readonly problem: Problem;
  /** False where the problem is another day's, which stands in for this one. */
  readonly isPlanned: boolean;
  readonly samples: Samples;
  /** As the day begins. */
  readonly start: KnownSite[];
  readonly steps: LoggedStep[] = [];

  constructor(problem: Problem, isPlanned: boolean, before: readonly KnownSite[], samples: Samples) {
    this.problem = problem;
    this.isPlanned = isPlanned;
    this.samples = samples;
    const plants = plantsOf(problem);
    const { startMs } = this.spanOf(0);
    this.start = knownAs(before, plants).map((site, at) => (isPlanned ? withStart(site, plants[at], startMs) : site));
  }

  spanOf(step: number): Span {
    return spanOf(this.problem, step);
  }

  /** The day's step that holds an instant. It may lie before the first or after the last. */
  stepAt(ms: number): number {
    const { startMs, endMs } = this.spanOf(0);
    return Math.floor((ms - startMs) / (endMs - startMs));
  }

  /** Each site of a plan or a case as a step begins, which `isFirst` of it or not. The steps before must be logged. */
  open(
    span: Span,
    marks: readonly ServiceMark[],
    problem = this.problem,
    isFirst = spanOf(problem, 0).startMs === span.startMs,
  ): Opened[] {
    const step = Math.max(0, this.stepAt(span.startMs));
    const plants = plantsOf(problem);
    return knownAs(this.steps[step - 1]?.known ?? this.start, plants).map((carried, at) => {
      const plant = plants[at];
      const started =
        problem === this.problem ? carried : withStart(carried, plant, isFirst ? span.startMs : undefined);
      const wholeDay = this.problem.microgrids.find(({ id }) => started.ids.includes(id));
      const screen = new Screen(plant.microgrid.id, this.#tracksOf(started, span), limitsOf(plant, wholeDay));
      const reading = { startMs: span.startMs, endMs: span.endMs, screen };
      const devices = started.devices.map((known, device) => asRead(known, plant.devices[device], reading));
      const known = withReports({ ...started, devices }, reading, this.spanOf(Math.max(0, step - 1)).startMs);
      return { ...reading, plant, known: withService(known, marks, span.endMs) };
    });
  }

  /** Logs the next step. */
  close(inForce: PlanStep | undefined, marks: readonly ServiceMark[], decide: typeof controlStep): void {
    const step = this.steps.length;
    const problem = (inForce && problemOf(inForce.plan)) ?? this.problem;
    const index = problem === this.problem ? step : (inForce?.index ?? 0);
    const opened = this.open(this.spanOf(step), marks, problem);
    const metered = opened.map(meteredIn);
    const byId = Object.fromEntries(opened.map(({ known }, site) => [known.ids[0], metered[site].answered]));
    const lived = inForce && decide(this.controlAt(inForce, opened), byId);
    const { plan: _plan, step: _step, microgrids: _microgrids, ...carry } = lived?.next ?? {};
    const logged: LoggedStep = {
      runId: inForce?.plan.runId,
      known: [],
      sites: this.problem.microgrids.map(() => null),
      doubts: opened.flatMap((site) => site.screen.doubts(site)),
      carry,
      origins: [],
    };
    this.steps.push(logged);
    opened.forEach((site, at) => {
      const setPoints = own(lived?.microgrids, site.known.ids[0]);
      const known = { ...site.known, devices: devicesAfter(site, problem, index, metered[at], setPoints) };
      const place = this.problem.microgrids.findIndex(({ id }) => known.ids.includes(id));
      const peakFrom = known.peakFrom ?? (GRID_SERIES in metered[at].means ? "meter" : undefined);
      logged.known.push({ ...known, peakFrom });
      if (place < 0) return;
      const plant = plantsOf(this.problem)[place];
      const { ran, firm } = rowsOf(plant, step, site, known, metered[at], setPoints, inForce);
      const [readings] = readingsOf(plant, columnsAt(firm, step), columnsAt(ran, 0), step);
      const { means: measured, partsKw } = metered[at];
      const out = known.devices.flatMap(({ ids, state }) => (state.available === false ? ids : []));
      logged.sites[place] = { ran, firm, measured, out, readings: { ...readings, partsKw } };
      logged.known[at].contracts = this.#contractsAfter(place, known);
    });
  }

  /** What `step` starts from. */
  controlAt({ plan, index, startMs }: PlanStep, opened: readonly Opened[]): ControlState {
    const before = this.steps[this.stepAt(startMs) - 1];
    const microgrids = Object.fromEntries(opened.map(({ known }) => [known.ids[0], stateOfKnown(known)]));
    return { ...(before?.runId === plan.runId && before.carry), plan, step: index, microgrids };
  }

  /** Each field is counted over the day's readings, from its start or from when the field was last reported or stated. */
  #contractsAfter(place: number, opened: KnownSite): KnownSite["contracts"] {
    const step = this.steps.length - 1;
    const before = this.steps[step - 1];
    const carried: Record<string, unknown> =
      before?.known.find(({ ids }) => opened.ids.includes(ids[0]))?.contracts ?? {};
    const { registers } = carriedBy(plantsOf(this.problem)[place], []);
    const said = Object.entries({ peakKw: 0, emittedKg: 0, ...(registers && { registers }), ...opened.contracts });
    const origins = said.map(([field, value]): [string, [number, unknown]] => [
      field,
      (value === carried[field] && before.origins[place]?.[field]) || [step, value],
    ]);
    this.steps[step].origins[place] = Object.fromEntries(origins);
    const fields = origins.flatMap(([field, [from, value]]) => {
      const plant = plantOf(siteOf(this.problem, startFrom(this.problem.microgrids[place], { [field]: value })));
      const readings = this.steps.map(({ sites }, at) => (at >= from && sites[place]?.readings) || NO_READINGS);
      return Object.entries(carriedBy(plant, readings)).filter(([name]) => name === field);
    });
    return Object.fromEntries(fields);
  }

  /** A plant may go on sending under an old name, or begin with the new one before any plan has it. */
  #tracksOf({ ids, devices }: KnownSite, { endMs }: Span): (series: string) => Track | undefined {
    const found = new Map<string, Track | undefined>();
    const newestMs = (track: Track): number => track.times[placeOf(track, endMs) - 1] ?? 0;
    return (series) => {
      if (found.has(series)) return found.get(series);
      const [head, ...rest] = series.split(".");
      const names = devices.find((device) => device.ids[0] === head)?.ids.map((id) => [id, ...rest].join(".")) ?? [
        series,
      ];
      const tracks = ids.flatMap((id) => names.flatMap((name) => this.samples.tracks.get(id)?.get(name) ?? []));
      return found.set(series, tracks.sort((one, other) => newestMs(other) - newestMs(one))[0]).get(series);
    };
  }
}

/** The sites as a plan saw them. A plan of 0.1.0 does not say. */
export function problemOf(plan: Plan): Problem | undefined {
  const { name, control, tieLines } = plan;
  if (!control || problems.has(plan)) return problems.get(plan);
  const microgrids = Object.values(control.microgrids).map(({ site }) => site);
  return problems.set(plan, { name, market: control.market, microgrids, tieLines }).get(plan);
}

export function spanOf({ market: { horizon } }: Pick<Problem, "market">, step: number): Span {
  const stepMs = horizon.stepMinutes * MINUTE_MS;
  const startMs = Date.parse(horizon.times?.[0] ?? "") + step * stepMs;
  return { startMs, endMs: startMs + stepMs };
}

/** The plant's own figures replace what was counted. A peak that is reported within the step is paid for already. */
function withReports(site: KnownSite, reading: Reading, lastStartMs: number): KnownSite {
  const { screen, startMs } = reading;
  const [, peakKw] = screen.last(PEAK_SERIES, reading) ?? [];
  const [, emittedKg] =
    screen.last(EMITTED_SERIES, { startMs: lastStartMs + 1, endMs: startMs + 1 }) ??
    screen.first(EMITTED_SERIES, reading) ??
    [];
  const contracts = {
    ...site.contracts,
    ...(peakKw !== undefined && { peakKw }),
    ...(emittedKg !== undefined && { emittedKg }),
  };
  return { ...site, contracts, peakFrom: peakKw === undefined ? site.peakFrom : "report" };
}

function devicesAfter(site: Opened, problem: Problem, index: number, metered: Metered, setPoints?: SiteSetPoints) {
  const { known, plant } = site;
  const { market, microgrids } = cutProblem({ ...problem, microgrids: [plant.microgrid] }, index);
  // A need is still owed while its charger is out of service.
  const states = known.devices.map(({ ids: [id], state }) => [id, { ...state, available: true }]);
  const state: SiteState = { devices: Object.fromEntries(states) };
  return devicesOf({ market, microgrid: startFrom(microgrids[0], state) }).map((device, at) =>
    afterStep(known.devices[at], device, site, ranIn(device, metered, setPoints)),
  );
}

/** A row as columns in which it is at this place. */
function columnsAt(row: Row, place: number): Record<string, number[]> {
  return Object.fromEntries(Object.entries(row).map(([name, value]) => [name, Array(place + 1).fill(value)]));
}
