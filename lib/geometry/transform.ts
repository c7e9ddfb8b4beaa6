/** Rigid transforms. Frames are type parameters, so a product in the wrong order does not compile. */
import { InputError } from "../errors.ts";
import { applyTransposed, IDENTITY3, type Mat3, multiply, transpose } from "./matrix3.ts";
import {
  nearestRotation,
  rotationDistance,
  rotationFromVector,
  vectorFromRotation,
} from "./rotation.ts";
import { add, distance, dot, scale, subtract, type Vec3 } from "./vector.ts";

/** Maps points of the frame `From` to the frame `To`: `p_to = rotation p_from + translation`. */
export interface Transform<To extends string, From extends string> {
  readonly rotation: Mat3;
  readonly translation: Vec3;
  /** Never set. It makes the compiler tell the frames apart. */
  readonly frames?: (frames: [To, From]) => [To, From];
}

/** What a calibration finds. */
export type CameraFromLidar = Transform<"camera", "lidar">;

/** A 4×4 homogeneous matrix as its rows. */
export type MatrixRows = readonly (readonly number[])[];

/** How far apart two poses are: the geodesic angle, and the distance of their translations. */
export interface PoseError {
  readonly rotation: number;
  readonly translation: number;
}

/** The transform that moves nothing. */
export function identity<To extends string, From extends string = To>(): Transform<To, From> {
  return { rotation: IDENTITY3, translation: [0, 0, 0] };
}

/**
 * `aFromC = aFromB · bFromC`.
 *
 * ```ts
 * import { compose, identity, invert, perturb, poseError } from "boresight/geometry";
 *
 * const cameraFromLidar = perturb(identity<"camera", "lidar">(), [0, 0.1, 0, 0.2, 0, 0]);
 * console.log(poseError(compose(cameraFromLidar, invert(cameraFromLidar)), identity()));
 * ```
 */
export function compose<A extends string, B extends string, C extends string>(
  aFromB: Transform<A, B>,
  bFromC: Transform<NoInfer<B>, C>,
): Transform<A, C> {
  return {
    rotation: multiply(aFromB.rotation, bFromC.rotation),
    translation: transformPoint(aFromB, bFromC.translation),
  };
}

/** The same transform in the opposite direction. */
export function invert<A extends string, B extends string>(
  aFromB: Transform<A, B>,
): Transform<B, A> {
  return {
    rotation: transpose(aFromB.rotation),
    translation: scale(applyTransposed(aFromB.rotation, aFromB.translation), -1),
  };
}

/** `R p + t`. */
export function transformPoint<A extends string, B extends string>(
  aFromB: Transform<A, B>,
  point: Vec3,
): Vec3 {
  const { rotation, translation } = aFromB;
  return [
    dot(rotation[0], point) + translation[0],
    dot(rotation[1], point) + translation[1],
    dot(rotation[2], point) + translation[2],
  ];
}

/** Moves a pose by (ω, δt) to `exp(ω) R`, `t + δt`: the convention of every covariance. */
export function perturb<A extends string, B extends string>(
  pose: Transform<A, B>,
  delta: ArrayLike<number>,
  at = 0,
): Transform<A, B> {
  return {
    rotation: multiply(
      rotationFromVector([delta[at], delta[at + 1], delta[at + 2]]),
      pose.rotation,
    ),
    translation: add(pose.translation, [delta[at + 3], delta[at + 4], delta[at + 5]]),
  };
}

/** The (ω, δt) with which {@link perturb} takes `from` to `to`. */
export function poseDelta<A extends string, B extends string>(
  from: Transform<A, B>,
  to: Transform<NoInfer<A>, NoInfer<B>>,
): number[] {
  return [
    ...vectorFromRotation(multiply(to.rotation, transpose(from.rotation))),
    ...subtract(to.translation, from.translation),
  ];
}

/** How far a pose is from a reference. */
export function poseError<A extends string, B extends string>(
  pose: Transform<A, B>,
  reference: Transform<NoInfer<A>, NoInfer<B>>,
): PoseError {
  return {
    rotation: rotationDistance(pose.rotation, reference.rotation),
    translation: distance(pose.translation, reference.translation),
  };
}

/** A transform as the rows of a 4×4 matrix. */
export function toMatrix<A extends string, B extends string>(pose: Transform<A, B>): number[][] {
  return [...pose.rotation.map((row, i) => [...row, pose.translation[i]]), [0, 0, 0, 1]];
}

/**
 * Reads a 4×4 or 3×4 matrix, by default as a `cameraFromLidar`. Rounding in the rotation is
 * removed; a reflection, a scale or a transposed matrix is refused.
 */
export function fromMatrix<A extends string = "camera", B extends string = "lidar">(
  rows: MatrixRows,
): Transform<A, B> {
  const isRow = (row: readonly number[]): boolean => row.length === 4 && row.every(Number.isFinite);
  if (rows.length < 3 || rows.length > 4 || !rows.every(isRow)) {
    throw new InputError("transform", "expected four rows of four finite numbers");
  }
  if (rows[3]?.some((value, i) => Math.abs(value - (i === 3 ? 1 : 0)) > 1e-6)) {
    throw new InputError("transform", `the last row is ${rows[3].join(" ")}, expected 0 0 0 1`);
  }
  const row = (i: number): Vec3 => [rows[i][0], rows[i][1], rows[i][2]];
  const rotation = nearestRotation([row(0), row(1), row(2)]);
  if (rotation.some((clean, i) => distance(clean, row(i)) > 0.05)) {
    throw new InputError("transform", "the top-left 3×3 block is not a rotation");
  }
  return { rotation, translation: [rows[0][3], rows[1][3], rows[2][3]] };
}

/** The mean of poses that lie near each other. */
export function meanPose<A extends string, B extends string>(
  poses: readonly Transform<A, B>[],
): Transform<A, B> {
  const total = [0, 0, 0, 0, 0, 0];
  for (const pose of poses) {
    poseDelta(poses[0], pose).forEach((value, i) => total[i] += value / poses.length);
  }
  return perturb(poses[0], total);
}
