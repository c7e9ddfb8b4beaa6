/**
 * The methods whose code is loaded. `registry.ts` loads all the built-in ones. The `calibrate`
 * command loads only the one that its recording names.
 */
import { InputError } from "../errors.ts";
import type { MethodName } from "../recording/recording.ts";
import { Registry } from "../registry.ts";
import { kindOf, type Method } from "./method.ts";

/** By the kind of their features. */
export const methods: Registry<Method> = new Registry<Method>("method", [], kindOf);

/** What `method` may hold in `recording.json`. */
export function methodNames(): MethodName[] {
  return [...new Set(methods.all().map(({ name }) => name))];
}

/** The methods of a name. There are two where 2D and 3D LiDARs need different ones. */
export function methodsNamed(name: MethodName): Method[] {
  const named = methods.all().filter((method) => method.name === name);
  if (named.length > 0) return named;
  throw new InputError(
    "method",
    `expected one of ${methodNames().join(", ")}, got ${JSON.stringify(name)}`,
  );
}
