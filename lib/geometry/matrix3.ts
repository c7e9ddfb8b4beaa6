/** 3×3 matrices, in fixed-size arithmetic that is fast enough for inner loops. */
import { SingularValueDecomposition } from "ml-matrix";
import { add, cross, dot, scale, type Vec3 } from "./vector.ts";

/** A 3×3 matrix as its rows. */
export type Mat3 = readonly [Vec3, Vec3, Vec3];

export const IDENTITY3: Mat3 = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];

/** The product `matrix vector`. */
export function apply(matrix: Mat3, vector: Vec3): Vec3 {
  return [dot(matrix[0], vector), dot(matrix[1], vector), dot(matrix[2], vector)];
}

/** `matrixᵀ · vector`. For a rotation, that is its inverse. */
export function applyTransposed(matrix: Mat3, vector: Vec3): Vec3 {
  const a = matrix[0];
  const b = matrix[1];
  const c = matrix[2];
  const x = vector[0];
  const y = vector[1];
  const z = vector[2];
  return [
    a[0] * x + b[0] * y + c[0] * z,
    a[1] * x + b[1] * y + c[1] * z,
    a[2] * x + b[2] * y + c[2] * z,
  ];
}

/** The matrix with rows and columns exchanged. */
export function transpose(matrix: Mat3): Mat3 {
  const a = matrix[0];
  const b = matrix[1];
  const c = matrix[2];
  return [[a[0], b[0], c[0]], [a[1], b[1], c[1]], [a[2], b[2], c[2]]];
}

/** The matrix product `a b`. */
export function multiply(a: Mat3, b: Mat3): Mat3 {
  return [applyTransposed(b, a[0]), applyTransposed(b, a[1]), applyTransposed(b, a[2])];
}

/** The sum `a + b`. */
export function addMatrices(a: Mat3, b: Mat3): Mat3 {
  return [add(a[0], b[0]), add(a[1], b[1]), add(a[2], b[2])];
}

/** A matrix times a number. */
export function scaleMatrix(matrix: Mat3, factor: number): Mat3 {
  return [scale(matrix[0], factor), scale(matrix[1], factor), scale(matrix[2], factor)];
}

/** The determinant, as the triple product of the rows. */
export function determinant([a, b, c]: Mat3): number {
  return dot(a, cross(b, c));
}

/** The inverse, by the adjugate. A singular matrix gives entries that are not finite. */
export function inverse(matrix: Mat3): Mat3 {
  const [a, b, c] = matrix;
  return scaleMatrix(transpose([cross(b, c), cross(c, a), cross(a, b)]), 1 / determinant(matrix));
}

/** The matrix of `v × ·`. */
export function skew([x, y, z]: Vec3): Mat3 {
  return [[0, -z, y], [z, 0, -x], [-y, x, 0]];
}

/** Eight sweeps, which is more than any matrix needs. */
const JACOBI_TURNS = 24;
/** What Jacobi's method works on, row by row. */
const jacobiMatrix = new Float64Array(9);
const jacobiVectors = new Float64Array(9);

/** The rotation that zeroes the entry between the axis `p` and the next. */
function turnAway(p: number): void {
  const a = jacobiMatrix;
  const v = jacobiVectors;
  const q = (p + 1) % 3;
  const r = (p + 2) % 3;
  const off = a[3 * p + q];
  if (Math.abs(off) <= 1e-18 * (Math.abs(a[4 * p]) + Math.abs(a[4 * q]))) return;
  const theta = (a[4 * q] - a[4 * p]) / (2 * off);
  const tan = (theta < 0 ? -1 : 1) / (Math.abs(theta) + Math.sqrt(theta * theta + 1));
  const cos = 1 / Math.sqrt(tan * tan + 1);
  const sin = tan * cos;
  const rp = a[3 * r + p];
  const rq = a[3 * r + q];
  a[4 * p] -= tan * off;
  a[4 * q] += tan * off;
  a[3 * p + q] = a[3 * q + p] = 0;
  a[3 * r + p] = a[3 * p + r] = cos * rp - sin * rq;
  a[3 * r + q] = a[3 * q + r] = sin * rp + cos * rq;
  for (let k = 0; k < 3; k++) {
    const kp = v[3 * p + k];
    const kq = v[3 * q + k];
    v[3 * p + k] = cos * kp - sin * kq;
    v[3 * q + k] = sin * kp + cos * kq;
  }
}

/** Eigenvalues of a symmetric matrix, ascending, and their unit vectors. Jacobi's method. */
export function symmetricEigen(matrix: Mat3): { values: Vec3; vectors: Mat3 } {
  const a = jacobiMatrix;
  const v = jacobiVectors;
  for (let k = 0; k < 9; k++) {
    a[k] = matrix[k / 3 | 0][k % 3];
    v[k] = +(k % 4 === 0);
  }
  for (let turn = 0; turn < JACOBI_TURNS; turn++) turnAway(turn % 3);
  const order = [0, 1, 2].sort((m, n) => a[4 * m] - a[4 * n]);
  const vector = (n: number): Vec3 => [v[3 * n], v[3 * n + 1], v[3 * n + 2]];
  return {
    values: [a[4 * order[0]], a[4 * order[1]], a[4 * order[2]]],
    vectors: [vector(order[0]), vector(order[1]), vector(order[2])],
  };
}

/** The weighted sum of `(p - centre)(p - centre)ᵀ`. */
export function scatter(points: readonly Vec3[], centre: Vec3, weights?: ArrayLike<number>): Mat3 {
  let xx = 0;
  let xy = 0;
  let xz = 0;
  let yy = 0;
  let yz = 0;
  let zz = 0;
  for (let i = 0; i < points.length; i++) {
    const point = points[i];
    const w = weights ? weights[i] : 1;
    const x = point[0] - centre[0];
    const y = point[1] - centre[1];
    const z = point[2] - centre[2];
    xx += w * x * x;
    xy += w * x * y;
    xz += w * x * z;
    yy += w * y * y;
    yz += w * y * z;
    zz += w * z * z;
  }
  return [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]];
}

/**
 * The singular value decomposition `matrix = u diag(values) vᵀ`, with the largest value first.
 *
 * ```ts
 * import { multiply, svd, transpose } from "boresight/geometry";
 *
 * const { u, v } = svd([[0, -2, 0], [2, 0, 0], [0, 0, 2]]);
 * console.log(multiply(u, transpose(v))); // The nearest orthogonal matrix.
 * ```
 */
export function svd(matrix: Mat3): { u: Mat3; values: Vec3; v: Mat3 } {
  const found = new SingularValueDecomposition(matrix.map((row) => [...row]));
  const [u, v] = [found.leftSingularVectors, found.rightSingularVectors].map((factor): Mat3 => {
    const row = (i: number): Vec3 => [factor.get(i, 0), factor.get(i, 1), factor.get(i, 2)];
    return [row(0), row(1), row(2)];
  });
  const [first, second, third] = found.diagonal;
  return { u, values: [first, second, third], v };
}
