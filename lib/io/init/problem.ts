/** Going on after one input has failed. */
import { InputError } from "../../errors.ts";

/** What `work` gives, or the expected way in which it fails. */
export async function orProblem<T>(work: () => T | Promise<T>): Promise<T | InputError> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}
