import { InputError } from "../../core/errors.ts";
import { type FieldFault, MOST_FAULTS } from "../../core/live/measurement.ts";

/** A schedule, run or plan that was asked for does not exist. */
export class NotFound extends InputError {}

/** A document from outside is wrong in these fields. */
export class BadFields extends InputError {
  readonly faults: FieldFault[];

  constructor(all: FieldFault[]) {
    const faults = all.slice(0, MOST_FAULTS).map(({ field, cause }) => ({ field: field.slice(0, 200), cause }));
    super(faults.map(({ field, cause }) => `${field || "The body"}: ${cause}.`).join(" "));
    this.faults = faults;
  }
}
