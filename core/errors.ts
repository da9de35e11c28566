/** Input that cannot be used. The message names the file, the place and the cause. Exit status 2; never retried. */
export class InputError extends Error {
  override readonly name = "InputError";
}

/** Valid input that no plan satisfies. The message names the microgrid, step, rule and shortfall. Exit status 3. */
export class InfeasibleError extends Error {
  override readonly name = "InfeasibleError";
}

/** Any other failure that trying again cannot mend, such as a plan that fails its verification. Exit status 1. */
export class FinalError extends Error {
  override readonly name = "FinalError";
}

/** What `read` gives, or nothing if it refuses its input. */
export async function unlessRefused<T>(read: () => Promise<T>): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
