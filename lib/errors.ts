/** The failures that are the input's fault, not the program's. Their messages are for users. */

/** Base of every expected failure. Anything else that is thrown is a bug. */
export class BoresightError extends Error {
  override name = "BoresightError";
}

/** A file, argument or option that cannot be used. */
export class InputError extends BoresightError {
  override name = "InputError";

  /** `source` is the file, argument or option at fault. */
  constructor(readonly source: string, readonly problem: string) {
    super(`${source}: ${problem}`);
  }
}

/** Readable input in which a stage of a method did not find what it needs. */
export class StageError extends BoresightError {
  override name = "StageError";

  constructor(readonly stage: string, readonly problem: string) {
    super(`${stage}: ${problem}`);
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** What `work` gives, or undefined if it fails in an expected way. A bug is still thrown. */
export function orUndefined<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof BoresightError) return undefined;
    throw error;
  }
}
