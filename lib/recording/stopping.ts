/** Lets a user stop long work between its steps, and keep the process. */

/** It is no `BoresightError`, so nothing that passes over a failed frame or trial passes over it. */
export class StoppedError extends Error {
  override name = "StoppedError";
}

/** Work pauses at most this often, in milliseconds, to let a request to stop arrive. */
const PAUSE_INTERVAL = 100;

let isStoppable = false;
let requests = 0;
let pausedAt = 0;

/** Makes long work pause now and then. Calling the returned function stops all that is under way. */
export function allowStopping(): () => void {
  isStoppable = true;
  return () => void requests++;
}

/** For one piece of work: a function to await between steps, which throws if it was stopped since. */
export function checkpoints(): () => Promise<void> {
  const before = requests;
  return async () => {
    if (isStoppable && performance.now() - pausedAt > PAUSE_INTERVAL) {
      await new Promise((resolve) => setTimeout(resolve, 1));
      pausedAt = performance.now();
    }
    if (requests > before) throw new StoppedError("stopped; the earlier cells' variables are kept");
  };
}
