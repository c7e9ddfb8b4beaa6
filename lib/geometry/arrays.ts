/** From the plain arrays of a matrix library to this library's vectors and matrices. */
import { InputError } from "../errors.ts";
import type { Mat3 } from "./matrix3.ts";
import type { Vec3 } from "./vector.ts";

/** Three numbers as a vector. */
export function toVec3(values: ArrayLike<number>): Vec3 {
  if (values.length === 3) return [values[0], values[1], values[2]];
  throw new InputError("vector", `expected 3 numbers, got ${values.length}`);
}

/** Three rows of three numbers as a matrix. */
export function toMat3(rows: readonly ArrayLike<number>[]): Mat3 {
  if (rows.length === 3) return [toVec3(rows[0]), toVec3(rows[1]), toVec3(rows[2])];
  throw new InputError("matrix", `expected 3 rows, got ${rows.length}`);
}
