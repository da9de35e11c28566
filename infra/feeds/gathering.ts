import { type FeedDay, type FeedDays, fetchDays, isFresh, keptDays } from "./days.ts";
import { type Caller, FeedError, type Service } from "./service.ts";

/** The days of one feed, each from the first source that has it whole. */
export class Gathering {
  readonly days: FeedDays = new Map();
  /** The days that are whole and as new as they need be. */
  readonly fresh = new Set<string>();
  readonly notes = new Set<string>();
  readonly #caller: Caller;
  readonly #timezone: string;

  constructor(caller: Caller, timezone: string) {
    this.#caller = caller;
    this.#timezone = timezone;
  }

  hasWhole(day: string): boolean {
    return this.days.get(day)?.isWhole ?? false;
  }

  hasValue(day: string, column: number): boolean {
    return this.days.get(day)?.rows.some(({ values }) => values[column] !== null) ?? false;
  }

  /** Takes these days from the store or else from the services. Gives what each service that fell short said. */
  async add(services: Service[], days: string[], refresh = false): Promise<FeedError[]> {
    const faults: FeedError[] = [];
    for (const service of services) {
      const freshMs = refresh ? (service.refreshMs ?? 0) : service.freshMs;
      const lacking = days.filter((day) => !this.hasWhole(day));
      const kept = await keptDays(this.#caller, service, lacking, this.#timezone);
      for (const [day, found] of kept) if (isFresh(found, freshMs)) this.#take(day, found);
      try {
        const unknown = lacking.filter((day) => !isFresh(kept.get(day), freshMs));
        for await (const [day, found] of fetchDays(this.#caller, service, unknown, this.#timezone)) {
          this.#take(day, found);
          if (found.warning) this.notes.add(`${service.label} ${found.warning}.`);
        }
        const short = lacking.find((day) => !this.hasWhole(day));
        if (short) throw new FeedError(`has ${this.days.has(short) ? "gaps" : "no data"} for ${short}`, true);
      } catch (error) {
        if (!(error instanceof FeedError)) throw error;
        faults.push(new FeedError(`${service.label} ${error.message}`, error.isOurs));
      }
    }
    return faults;
  }

  /** Takes whatever the store has of these days, however old, and asks no one. */
  async addKept(services: Service[], days: string[]): Promise<void> {
    for (const service of services) {
      for (const [day, found] of await keptDays(this.#caller, service, days, this.#timezone)) {
        if (!this.hasWhole(day)) this.days.set(day, found);
      }
    }
  }

  #take(day: string, found: FeedDay): void {
    if (found.isWhole || !this.days.has(day)) this.days.set(day, found);
    if (found.isWhole) this.fresh.add(day);
  }
}
