/** Rotations as 3×3 matrices, with the maps to and from rotation vectors and quaternions. */
import { determinant, Matrix, SingularValueDecomposition } from "ml-matrix";
import {
  addMatrices,
  IDENTITY3,
  type Mat3,
  multiply,
  scaleMatrix,
  skew,
  transpose,
} from "./matrix3.ts";
import { norm, scale, type Vec3 } from "./vector.ts";

/**
 * Below this angle, in radians, the limits of Rodrigues' coefficients are exact in double
 * precision.
 */
const EXP_SERIES_ANGLE = 1e-8;
/** Below this sine of the half angle, angle over sine is taken at its limit, 2, to avoid 0 / 0. */
const LOG_SERIES_SINE = 1e-12;
/** Below this angle, in radians, cancellation makes the closed form less exact than its limit. */
const DERIVATIVE_SERIES_ANGLE = 1e-4;

/** A unit quaternion as x, y, z, w: the order of ROS and three.js. */
export type Quaternion = readonly [number, number, number, number];

/** `I + a [ω]× + b [ω]×²`, the shape of Rodrigues' formula and of its derivatives. */
function skewSeries(omega: Vec3, a: number, b: number): Mat3 {
  const k = skew(omega);
  return addMatrices(IDENTITY3, addMatrices(scaleMatrix(k, a), scaleMatrix(multiply(k, k), b)));
}

/** exp: the rotation by `|omega|` radians about `omega`. */
export function rotationFromVector(omega: Vec3): Mat3 {
  const angle = norm(omega);
  if (angle < EXP_SERIES_ANGLE) return skewSeries(omega, 1, 0.5);
  return skewSeries(omega, Math.sin(angle) / angle, 2 * (Math.sin(angle / 2) / angle) ** 2);
}

/** The quaternion with w ≥ 0. Built from its largest component, so it is exact at π too. */
export function quaternionFromRotation([a, b, c]: Mat3): Quaternion {
  const products = [
    [1 + a[0] - b[1] - c[2], a[1] + b[0], a[2] + c[0], c[1] - b[2]],
    [a[1] + b[0], 1 - a[0] + b[1] - c[2], b[2] + c[1], a[2] - c[0]],
    [a[2] + c[0], b[2] + c[1], 1 - a[0] - b[1] + c[2], b[0] - a[1]],
    [c[1] - b[2], a[2] - c[0], b[0] - a[1], 1 + a[0] + b[1] + c[2]],
  ];
  let largest = 0;
  for (let i = 1; i < 4; i++) if (products[i][i] > products[largest][largest]) largest = i;
  const [x, y, z, w] = products[largest];
  const factor = (w < 0 ? -1 : 1) / Math.sqrt(x * x + y * y + z * z + w * w);
  return [x * factor, y * factor, z * factor, w * factor];
}

/** log: the axis of a rotation, with its angle (0 to π) as length. */
export function vectorFromRotation(rotation: Mat3): Vec3 {
  const [x, y, z, w] = quaternionFromRotation(rotation);
  const sine = norm([x, y, z]);
  return scale([x, y, z], sine < LOG_SERIES_SINE ? 2 : 2 * Math.atan2(sine, w) / sine);
}

/** The derivative of `log(exp(δ) exp(omega))` by δ at zero. Its transpose is for δ on the right. */
export function logDerivative(omega: Vec3): Mat3 {
  const angle = norm(omega);
  const b = angle < DERIVATIVE_SERIES_ANGLE
    ? 1 / 12
    : (1 - angle / 2 / Math.tan(angle / 2)) / angle ** 2;
  return skewSeries(omega, -0.5, b);
}

/** The geodesic angle between two rotations. */
export function rotationDistance(a: Mat3, b: Mat3): number {
  return norm(vectorFromRotation(multiply(a, transpose(b))));
}

/** `Rz(yaw) Ry(pitch) Rx(roll)`: turns about the fixed x, y and z axes in that order, as in ROS. */
export function rotationFromRollPitchYaw([roll, pitch, yaw]: Vec3): Mat3 {
  return multiply(
    rotationFromVector([0, 0, yaw]),
    multiply(rotationFromVector([0, pitch, 0]), rotationFromVector([roll, 0, 0])),
  );
}

/** The rotation nearest to a matrix: `U Vᵀ`, with the sign that makes it no reflection. */
export function nearestRotation(matrix: Mat3): Mat3 {
  const svd = new SingularValueDecomposition(matrix.map((row) => [...row]));
  const u = svd.leftSingularVectors;
  const vt = svd.rightSingularVectors.transpose();
  const sign = Math.sign(determinant(u.mmul(vt)));
  const r = u.mmul(Matrix.diag([1, 1, sign])).mmul(vt);
  const row = (i: number): Vec3 => [r.get(i, 0), r.get(i, 1), r.get(i, 2)];
  return [row(0), row(1), row(2)];
}

/** The rotation that minimises the sum of `|R from - to|²` (Arun, Huang and Blostein, 1987). */
export function alignDirections(pairs: readonly { from: Vec3; to: Vec3 }[]): Mat3 {
  let sum = scaleMatrix(IDENTITY3, 0);
  for (const { from, to } of pairs) {
    sum = addMatrices(sum, [scale(from, to[0]), scale(from, to[1]), scale(from, to[2])]);
  }
  return nearestRotation(sum);
}

/**
 * The inverse of {@link rotationFromRollPitchYaw}. The roll is computed after the yaw is removed,
 * so the angles give back the rotation even at gimbal lock (a pitch of ±90°).
 */
export function rollPitchYawFromRotation(rotation: Mat3): Vec3 {
  const yaw = Math.atan2(rotation[1][0], rotation[0][0]);
  const [a, b, c] = multiply(rotationFromVector([0, 0, -yaw]), rotation);
  return [Math.atan2(-b[2], b[1]), Math.atan2(-c[0], a[0]), yaw];
}
