/**
 * The minimal solver of Naroditsky, Patterson and Daniilidis, "Automatic Alignment of a Camera with
 * a Line Scan LIDAR System", ICRA 2011. Equation numbers are the paper's. It scans y-z and we scan
 * x-y, so its r2 and r3 are our r1 and r2.
 */
import { determinant, Matrix } from "ml-matrix";
import { indices, minBy } from "../../estimation/statistics.ts";
import {
  addMatrices,
  apply,
  IDENTITY3,
  inverse,
  type Mat3,
  multiply,
  scaleMatrix,
  transpose,
} from "../../geometry/matrix3.ts";
import { quadraticRoots, rootsOfSampledQuartic } from "../../geometry/polynomial.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import { add, dot, scale, type Vec3 } from "../../geometry/vector.ts";
import { type PointOnPlane, poseInFront } from "./minimal.ts";

/** z² lies between 0 and 1, since r2 is a unit vector. Its quartic is sampled about the middle. */
const Z_SQUARED_MIDDLE = 0.5;
/** Five samples this far apart stay inside that interval. */
const Z_SQUARED_STEP = 0.2;
/** Five samples this far apart span the range of x, from -1 to 1. */
const X_STEP = 0.5;

/** What is left of six constraints once t and r1 are eliminated. */
export interface Elimination {
  /** (8): `t = byFirst r1 + bySecond r2`. */
  readonly byFirst: Mat3;
  readonly bySecond: Mat3;
  /** (11): `r1 = firstFromSecond r2`. */
  readonly firstFromSecond: Mat3;
  /** (13): `r2ᵀ unitLength r2 = 1`. */
  readonly unitLength: Mat3;
  /** (14): `r2ᵀ perpendicular r2 = 0`. */
  readonly perpendicular: Mat3;
}

/** Eliminates t with the first three constraints, then r1 with the other three. */
export function eliminate(constraints: readonly PointOnPlane[]): Elimination {
  const block = (from: number, axis?: number): Mat3 => {
    const [a, b, c] = constraints.slice(from, from + 3).map(({ point, normal }) =>
      scale(normal, axis === undefined ? 1 : point[axis])
    );
    return [a, b, c];
  };
  const [byFirst, bySecond] = [0, 1].map((axis) =>
    scaleMatrix(multiply(inverse(block(0)), block(0, axis)), -1)
  );
  const [first, second] = [byFirst, bySecond].map((by, axis) =>
    addMatrices(block(3, axis), multiply(block(3), by))
  );
  const m = scaleMatrix(multiply(inverse(first), second), -1);
  return {
    byFirst,
    bySecond,
    firstFromSecond: m,
    unitLength: multiply(transpose(m), m),
    perpendicular: scaleMatrix(addMatrices(m, transpose(m)), 0.5),
  };
}

/** `r2ᵀ q r2 - value` at a given last component z, as a quadratic form in (x, y, 1). */
function conicAtZ(q: Mat3, value: number, z: number): Mat3 {
  return [[q[0][0], q[0][1], q[0][2] * z], [q[1][0], q[1][1], q[1][2] * z], [
    q[2][0] * z,
    q[2][1] * z,
    q[2][2] * z * z - value,
  ]];
}

/** The powers of x, y and 1 in the fifteen monomials of degree four. */
const MONOMIALS = indices(5).flatMap((i) => indices(5 - i).map((j) => [i, j, 4 - i - j]));
/** The monomials divisible by two squares. They index the minor that is Macaulay's denominator. */
const DOUBLY_SQUARE = indices(15).filter((k) =>
  MONOMIALS[k].filter((power) => power >= 2).length === 2
);

/** Macaulay's resultant, (17) over (15): zero exactly where three quadratic forms share a root. */
function macaulay(forms: readonly Mat3[]): number {
  const matrix = Matrix.zeros(15, 15);
  MONOMIALS.forEach((powers, row) => {
    const k = powers.findIndex((power) => power >= 2);
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) {
        const [a, b] = [0, 1].map((axis) =>
          powers[axis] - 2 * +(axis === k) + +(axis === i) + +(axis === j)
        );
        const column = 5 * a - a * (a - 1) / 2 + b;
        matrix.set(row, column, matrix.get(row, column) + forms[k][i][j]);
      }
    }
  });
  return determinant(matrix) / determinant(matrix.selection(DOUBLY_SQUARE, DOUBLY_SQUARE));
}

/** A form as a quadratic in y. */
function inY(q: Mat3, x: number): Vec3 {
  return [q[1][1], 2 * (q[0][1] * x + q[1][2]), (q[0][0] * x + 2 * q[0][2]) * x + q[2][2]];
}

/** Sylvester's resultant, (18): zero exactly where two quadratics share a root. */
function sylvester([a, b, c]: Vec3, [d, e, f]: Vec3): number {
  return (a * f - c * d) ** 2 - (a * e - b * d) * (b * f - c * e);
}

/** The resultants are evaluated at five places and interpolated, in place of the paper's 7,000 terms. */
export function solveSixByResultants(constraints: readonly PointOnPlane[]): CameraFromLidar[] {
  const { byFirst, bySecond, firstFromSecond, unitLength, perpendicular } = eliminate(constraints);
  const formsAt = (
    z: number,
  ): Mat3[] => [
    conicAtZ(unitLength, 1, z),
    conicAtZ(IDENTITY3, 1, z),
    conicAtZ(perpendicular, 0, z),
  ];
  const squares = rootsOfSampledQuartic(
    (square) => macaulay(formsAt(Math.sqrt(square))),
    Z_SQUARED_MIDDLE,
    Z_SQUARED_STEP,
  );
  return squares.filter((square) => square >= 0).flatMap((square) => {
    const z = Math.sqrt(square);
    const [unit, sphere, right] = formsAt(z);
    const options = rootsOfSampledQuartic((x) => sylvester(inY(unit, x), inY(sphere, x)), 0, X_STEP)
      .flatMap((x) => quadraticRoots(...inY(right, x)).map((y): Vec3 => [x, y, z]));
    const r2 = minBy(options, (one) => Math.abs(dot(one, one) - 1));
    if (!r2) return [];
    const r1 = apply(firstFromSecond, r2);
    return [poseInFront([r1, r2, add(apply(byFirst, r1), apply(bySecond, r2))], constraints)];
  });
}
