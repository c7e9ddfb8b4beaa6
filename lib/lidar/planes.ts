/** Planes in LiDAR data: finding one among outliers, and measuring it with range noise in mind. */
import type { Random } from "../estimation/random.ts";
import { ransac } from "../estimation/ransac.ts";
import { indices, mean, rms } from "../estimation/statistics.ts";
import { apply, inverse, type Mat3, scatter, symmetricEigen } from "../geometry/matrix3.ts";
import { fitPlane, type Plane, planeThrough, signedDistance } from "../geometry/plane.ts";
import { dot, norm, scale, subtract, type Vec3 } from "../geometry/vector.ts";

export interface PlaneSearchOptions {
  /** The largest distance of an inlier from the plane. */
  readonly threshold: number;
  /** Consider only planes through this point. */
  readonly through?: Vec3;
  /** Consider only planes that pass this test. */
  readonly accept?: (plane: Plane<"lidar">) => boolean;
  readonly confidence?: number;
  readonly maxIterations?: number;
  readonly random?: Random;
}

function truncatedSquares(
  points: readonly Vec3[],
  { normal, offset }: Plane<"lidar">,
  { threshold, limit }: { threshold: number; limit: number },
): number {
  const most = threshold * threshold;
  let total = 0;
  for (let i = 0; i < points.length && total < limit; i++) {
    const point = points[i];
    const height = normal[0] * point[0] + normal[1] * point[1] + normal[2] * point[2] + offset;
    total += height * height < most ? height * height : most;
  }
  return total;
}

/**
 * The dominant plane of some points, by RANSAC.
 *
 * ```ts
 * import { findPlane } from "boresight/lidar";
 *
 * const points = [[0, 0, 2], [1, 0, 2], [0, 1, 2], [1, 1, 2], [0, 0, 5]] as const;
 * console.log(findPlane(points, { threshold: 0.01 })?.plane);
 * ```
 */
export function findPlane(
  points: readonly Vec3[],
  options: PlaneSearchOptions,
): { plane: Plane<"lidar">; inliers: number[] } | undefined {
  const { through, accept = () => true } = options;
  const found = ransac<Plane<"lidar">>({
    count: points.length,
    sampleSize: through ? 2 : 3,
    solve: ([a, b, c]) => {
      const plane = planeThrough<"lidar">(points[a], points[b], through ?? points[c]);
      return plane && accept(plane) ? [plane] : [];
    },
    residual: (plane, i) => signedDistance(plane, points[i]),
    cost: (plane, bounds) => truncatedSquares(points, plane, bounds),
    refit: through ? undefined : (inliers) => fitPlane(inliers.map((i) => points[i])),
  }, options);
  return found && { plane: found.model, inliers: found.inliers };
}

/**
 * All that a patch's ranges say about its plane, in three numbers: `inverseRange · p = 1` on the
 * plane, so a ray `u` should measure `1 / (inverseRange · u)`.
 */
export interface RangePlane {
  readonly plane: Plane<"lidar">;
  readonly inverseRange: Vec3;
  /** `whitener (m - inverseRange)` has unit covariance for the true `m`, if errors are independent. */
  readonly whitener: Mat3;
  /** How `inverseRange` changes per metre added to every range. */
  readonly byRangeOffset: Vec3;
  /** The standard deviation of one range. */
  readonly rangeNoise: number;
  /** By what factor the covariance grows because returns share errors; 1 if they clearly do not. */
  readonly overdispersion: number;
}

/**
 * By what factor the errors of groups, such as rings, exceed what independent noise explains. Each
 * laser has its own bias, so a thousand points on ten rings are far from a thousand measurements.
 */
function overdispersion(errors: Float64Array, groups: ArrayLike<number>): number {
  const parts = [...Map.groupBy(indices(errors.length), (i) => groups[i]).values()];
  if (parts.length < 4) return 1;
  let between = 0;
  for (const part of parts) between += part.length * mean(part.map((i) => errors[i])) ** 2;
  const freedom = parts.length - 2;
  const ratio = between / freedom / (rms(errors) ** 2 + 1e-12);
  return ratio > 1 + 3 * Math.sqrt(2 / freedom) ? ratio : 1;
}

/**
 * Many LiDARs time a faint echo late, so that dark squares seem to lie behind bright ones. Gives
 * the `chosen` returns that are bright if this one does, and otherwise all of them.
 */
export function withoutRangeWalk(
  points: readonly Vec3[],
  chosen: readonly number[],
  shades: readonly number[],
): readonly number[] {
  const plane = fitPlane(chosen.map((i) => points[i]));
  const [dark, bright] = [
    chosen.filter((i) => shades[i] < 0),
    chosen.filter((i) => shades[i] >= 0),
  ];
  const [a, b] = [dark, bright].map((part) => part.map((i) => signedDistance(plane, points[i])));
  const noise = Math.sqrt(rms(a) ** 2 / a.length + rms(b) ** 2 / b.length);
  return bright.length >= 20 && Math.abs(mean(a) - mean(b)) > 3 * noise ? bright : chosen;
}

/** Gauss-Newton steps. The plane of least squares is a start so near that these settle it. */
const RANGE_FIT_STEPS = 4;

/** Writes each range's error under a plane, and the three derivatives of that. */
function lineariseRanges(
  points: readonly Vec3[],
  inverseRange: Vec3,
  { errors, slopes }: Record<"errors" | "slopes", Float64Array>,
): void {
  for (let i = 0; i < points.length; i++) {
    const point = points[i];
    const range = norm(point);
    const share = dot(inverseRange, point);
    errors[i] = range - range / share;
    for (let axis = 0; axis < 3; axis++) {
      slopes[3 * i + axis] = point[axis] * range / (share * share);
    }
  }
}

/** The weighted sum of vectors that lie one after another. */
function weightedSum(vectors: Float64Array, weights: Float64Array, stride = 1): Vec3 {
  let x = 0;
  let y = 0;
  let z = 0;
  for (let i = 0, k = 0; i < vectors.length; i += 3, k += stride) {
    x += weights[k] * vectors[i];
    y += weights[k] * vectors[i + 1];
    z += weights[k] * vectors[i + 2];
  }
  return [x, y, z];
}

/** The sum of `v vᵀ` over such vectors. */
function outerSum(vectors: Float64Array): Mat3 {
  const row = (axis: number): Vec3 => weightedSum(vectors, vectors.subarray(axis), 3);
  return [row(0), row(1), row(2)];
}

/** The maximum-likelihood plane when the error is along each ray. `groups` may share a bias. */
export function fitRangePlane(points: readonly Vec3[], groups: ArrayLike<number>): RangePlane {
  const start = fitPlane(points);
  let inverseRange = scale(start.normal, -1 / start.offset);
  let information = scatter([], [0, 0, 0]);
  const errors = new Float64Array(points.length);
  const slopes = new Float64Array(3 * points.length);
  for (let iteration = 0; iteration < RANGE_FIT_STEPS; iteration++) {
    lineariseRanges(points, inverseRange, { errors, slopes });
    information = outerSum(slopes);
    inverseRange = subtract(inverseRange, apply(inverse(information), weightedSum(slopes, errors)));
  }
  const ones = new Float64Array(points.length).fill(1);
  const byRangeOffset = scale(apply(inverse(information), weightedSum(slopes, ones)), -1);
  const squares = rms(errors) ** 2 * errors.length;
  const rangeNoise = Math.max(1e-4, Math.sqrt(squares / Math.max(1, points.length - 3)));
  const { values, vectors } = symmetricEigen(information);
  const row = (i: number): Vec3 =>
    scale(vectors[i], Math.sqrt(Math.max(0, values[i])) / rangeNoise);
  const offset = 1 / norm(inverseRange);
  return {
    plane: { normal: scale(inverseRange, -offset), offset },
    inverseRange,
    whitener: [row(0), row(1), row(2)],
    byRangeOffset,
    rangeNoise,
    overdispersion: overdispersion(errors, groups),
  };
}
