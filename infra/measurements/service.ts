import type { Received } from "../../core/live/measurement.ts";
import { isAhead } from "../../core/live/samples.ts";
import { inOrder, type ServiceMark, withMarks } from "../../core/live/service.ts";
import { recordAt, type Store } from "../store/index.ts";
import { folderOf, MEANS, OF_A_DAY } from "./keys.ts";

/**
 * A device may stay out of service for months, so these few facts are kept where they are found at once. An operator's
 * have a record of their own, which no report of the plant rewrites.
 */
export class ServiceMarks {
  readonly #store: Store;
  readonly #folder: string;

  constructor(store: Store, scheduleId: string) {
    this.#store = store;
    this.#folder = folderOf(scheduleId);
  }

  /** In order of time. */
  async all(): Promise<ServiceMark[]> {
    return inOrder((await Promise.all([this.#read(false), this.#read(true)])).flat());
  }

  async add(measurements: readonly Received[]): Promise<void> {
    for (const isByHand of [true, false]) {
      const added = marksIn(measurements, isByHand);
      if (added.length > 0) await this.#record(isByHand).write(withMarks(await this.#read(isByHand), added));
    }
  }

  async #read(isByHand: boolean): Promise<ServiceMark[]> {
    return (await this.#record(isByHand).read(() => this.#fromSegments(isByHand))) ?? [];
  }

  #record(isByHand: boolean) {
    return recordAt<ServiceMark[]>(this.#store, this.#folder + (isByHand ? "service" : "available"), {
      isDoubled: true,
    });
  }

  /** Each mark is a measurement too, until it is pruned. */
  async #fromSegments(isByHand: boolean): Promise<ServiceMark[]> {
    let marks: ServiceMark[] = [];
    for (const key of await this.#store.list(this.#folder)) {
      const segment =
        OF_A_DAY.test(key) && !key.endsWith(MEANS) && (await recordAt<Received[]>(this.#store, key).read());
      marks = withMarks(marks, marksIn(segment || [], isByHand));
    }
    return marks;
  }
}

function marksIn(measurements: readonly Received[], isByHand: boolean): ServiceMark[] {
  const own = measurements.filter((one) => Boolean(one.isByHand) === isByHand && !isAhead(one));
  return own.flatMap(({ timeMs, microgrids }) =>
    Object.entries(microgrids).flatMap(([microgrid, { devices = {} }]) =>
      Object.entries(devices).flatMap(([device, { available }]) =>
        available === undefined ? [] : [{ timeMs, microgrid, device, available, ...(isByHand && { isByHand }) }],
      ),
    ),
  );
}
