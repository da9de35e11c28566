import type { Label, Model } from "./model.ts";

/** HiGHS's status of each column and each row. */
export type Statuses = Record<"colStatus" | "rowStatus", Int32Array>;

const [AT_LOWER, BASIC] = [0, 1];

/** Carries a simplex basis along a series of models that are alike but for a moving horizon. It is only ever a start. */
export class MovingBasis {
  /** The step of the whole series at which the next model begins. */
  firstStep = 0;
  private last?: Record<keyof Statuses, Map<string, number>>;
  private readonly copy?: RegExp;

  /** Parts of a model whose names match `copy` are copies of one part, and all start as that one ended. */
  constructor(copy?: RegExp) {
    this.copy = copy;
  }

  /** Statuses for a model from those of the one before, if there was one, and a way to keep its own. */
  lay(model: Model): { start?: Statuses; keep(statuses?: Statuses): void } {
    const [columns, rows] = [this.keysOf(model.columns), this.keysOf(model.rows)];
    const { last } = this;
    const start = last && {
      colStatus: Int32Array.from(columns, (key) => last.colStatus.get(key) ?? AT_LOWER),
      rowStatus: Int32Array.from(rows, (key) => last.rowStatus.get(key) ?? BASIC),
    };
    const keep = (statuses?: Statuses): void => {
      if (!statuses) return;
      const { colStatus, rowStatus } = statuses;
      this.last = {
        colStatus: new Map(columns.map((key, index) => [key, colStatus[index]])),
        rowStatus: new Map(rows.map((key, index) => [key, rowStatus[index]])),
      };
    };
    return { start, keep };
  }

  private keysOf(labels: readonly Label[]): string[] {
    const counts = new Map<string, number>();
    return labels.map(({ name, path, step }) => {
      const place = `${name} ${path} ${step === null ? "" : step + this.firstStep}`;
      const count = counts.get(place) ?? 0;
      counts.set(place, count + 1);
      const label = this.copy ? place.replace(this.copy, "") : place;
      // Rows without a step, such as those of a peak, are written in the order of the steps.
      return count === 0 ? label : `${label} ${step === null ? count + this.firstStep : count}`;
    });
  }
}
