/** An answer that many callers share for a while, so that a busy server asks Temporal and the store little. */
export class Cached<Value> {
  /** The last answer, however old. */
  last?: Value;
  readonly #ask: () => Promise<Value>;
  #askedMs = Number.NEGATIVE_INFINITY;
  #asking?: Promise<Value>;

  constructor(ask: () => Promise<Value>) {
    this.#ask = ask;
  }

  /** An answer that was asked for at most this long ago, or the one that is on its way. */
  get(mostAgeMs: number): Promise<Value> {
    if (performance.now() - this.#askedMs < mostAgeMs) return Promise.resolve(this.last as Value);
    this.#asking ??= this.#refresh().finally(() => {
      this.#asking = undefined;
    });
    return this.#asking;
  }

  /** An answer that is asked for after this call. All who come while one is on its way share the next. */
  async getAnew(): Promise<Value> {
    await this.#asking?.catch(() => {});
    return this.get(0);
  }

  /** The last answer at once, if there is one. An old one is renewed behind the caller's back. */
  getQuickly(mostAgeMs: number): Promise<Value> {
    const fresh = this.get(mostAgeMs);
    if (this.last === undefined) return fresh;
    fresh.catch(() => {});
    return Promise.resolve(this.last);
  }

  /** A fresh answer, or the last one if none can be had. */
  getOrLast(mostAgeMs: number): Promise<Value> {
    return this.get(mostAgeMs).catch((error) => this.last ?? Promise.reject(error));
  }

  async #refresh(): Promise<Value> {
    const askedMs = performance.now();
    this.last = await this.#ask();
    this.#askedMs = askedMs;
    return this.last;
  }
}
