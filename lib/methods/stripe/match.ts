/** RANSAC over the frames: which candidates are the stripe, and which frames agree. */
import { StageError } from "../../errors.ts";
import { Random } from "../../estimation/random.ts";
import { ransac } from "../../estimation/ransac.ts";
import { indices, minBy, sum } from "../../estimation/statistics.ts";
import { unproject } from "../../geometry/camera.ts";
import { type CameraFromLidar, transformPoint } from "../../geometry/transform.ts";
import {
  add,
  angleBetween,
  centroid,
  distance,
  dot,
  norm,
  normalize,
  perpendiculars,
  type Vec3,
} from "../../geometry/vector.ts";
import {
  describeFrame,
  reportFrames,
  unmatchedFrames,
  type Variant,
} from "../../recording/estimate.ts";
import { refineOnPlanes } from "../../fitting/plane_pose.ts";
import type { FrameFailure } from "../../recording/recording.ts";
import type { ClickedFrame, StripeFeatures, StripeFrame } from "./extract.ts";
import type { ImageStripe } from "./image_stripes.ts";
import { type PointOnPlane, solveSix } from "./minimal.ts";
import { solveSixByResultants } from "./resultants.ts";
import type { ScanStripe } from "./scan_stripes.ts";

/** A stripe in an image paired with one in a scan, whose edges are in the same order. */
export interface StripePair {
  readonly index: number;
  readonly seen: ImageStripe;
  readonly scanned: ScanStripe;
}

export interface StripeMatch {
  readonly pairs: readonly (StripePair | ClickedFrame)[];
  readonly rough: CameraFromLidar;
  readonly failures: readonly FrameFailure[];
}

export interface StripeMatchOptions {
  /** Which minimal solver RANSAC uses. Default `best`. */
  readonly variant?: Variant;
  /** The largest angle between an inlier and its line or pixel. Default 0.012 rad. */
  readonly inlierAngle?: number;
  readonly seed?: number;
}

/** One way to read a frame. A stripe stands for its middle line, so its edges need no order yet. */
interface Reading {
  readonly pair: StripePair | ClickedFrame;
  readonly point: Vec3;
  readonly normals: readonly Vec3[];
  /** The point must be seen within `reach` of this ray. */
  readonly ray: Vec3;
  readonly reach: number;
  readonly odds: number;
}

function middleRay({ edges }: ImageStripe): Vec3 {
  return normalize(centroid(edges.flatMap(({ ends }) => ends)));
}

function readingsOf(
  frame: StripeFrame | ClickedFrame,
  { camera, frames }: StripeFeatures,
): Reading[] {
  if ("pixel" in frame) {
    const ray = unproject(camera, frame.pixel);
    return ray
      ? [{
        pair: frame,
        point: [...frame.point, 0],
        normals: perpendiculars(ray),
        ray,
        reach: 1,
        odds: 1,
      }]
      : [];
  }
  return frame.seen.flatMap((seen) => {
    const ray = middleRay(seen);
    const [upper, lower] = seen.edges;
    // A dark bar in the background stays put while the target moves.
    const repeats = frames.slice(0, 40).filter((other) =>
      "seen" in other && other.seen.some((one) =>
        distance(middleRay(one), ray) < 0.003
      )
    ).length;
    return frame.scanned.map((scanned) => ({
      pair: { index: frame.index, seen, scanned },
      point: centroid(scanned.edges),
      normals: [normalize(add(upper.normal, lower.normal))],
      ray,
      reach: 0.6 * angleBetween(...upper.ends),
      odds: (seen.score * scanned.score) ** 2 / Math.max(1, repeats),
    }));
  });
}

function miss({ point, normals, ray, reach }: Reading, pose: CameraFromLidar): number {
  const moved = transformPoint(pose, point);
  const range = norm(moved);
  if (dot(moved, ray) < range * Math.cos(reach)) return Infinity;
  return Math.sqrt(sum(normals.map((normal) => dot(normal, moved) ** 2))) / range;
}

/** The scan's edges in the order of the image's. */
export function ordered(
  pair: StripePair | ClickedFrame,
  pose: CameraFromLidar,
): StripePair | ClickedFrame {
  if ("pixel" in pair) return pair;
  const { seen: { edges: [upper, lower] }, scanned } = pair;
  const [a, b] = scanned.edges;
  const side = (point: Vec3): number => dot(upper.normal, normalize(transformPoint(pose, point)));
  return side(a) < side(b) === dot(upper.normal, lower.ends[0]) > 0
    ? pair
    : { ...pair, scanned: { ...scanned, edges: [b, a] } };
}

/** Six constraints give up to four poses, so it takes a seventh, and more to be sure. */
const MIN_CONSTRAINTS = 8;

/** RANSAC over the minimal solver: a rough pose, and the frames that agree with it. */
export function matchStripes(
  features: StripeFeatures,
  { variant, inlierAngle = 0.012, seed = 1 }: StripeMatchOptions = {},
): StripeMatch {
  const random = new Random(seed);
  const readings = features.frames.map((frame) => readingsOf(frame, features)).filter((
    { length },
  ) => length > 0);
  const constraintsIn = (chosen: readonly number[]): number =>
    sum(chosen.map((i) => readings[i][0].normals.length));
  const tooFew = (what: string): StageError =>
    new StageError(
      "solving",
      [
        `${what}, and it takes ${MIN_CONSTRAINTS} frames or ${
          MIN_CONSTRAINTS / 2
        } clicked pairs. Record 30 or more, with the stripe near and far, at many slants, and across the scan's plane`,
        ...reportFrames([], features.failures.slice(0, 5)).map(describeFrame),
      ].join("\n  "),
    );
  if (constraintsIn(indices(readings.length)) < MIN_CONSTRAINTS) {
    throw tooFew(`only ${readings.length} frames show the stripe to both sensors`);
  }

  const draw = (options: readonly Reading[]): Reading =>
    minBy(options, ({ odds }) => -Math.log(1 - random.uniform()) / odds) ?? options[0];
  const nearest = (i: number, pose: CameraFromLidar): Reading =>
    minBy(readings[i], (one) => miss(one, pose)) ?? readings[i][0];
  const refine = (inliers: readonly number[], pose: CameraFromLidar): CameraFromLidar =>
    refineOnPlanes(
      inliers.map((i) => nearest(i, pose)).flatMap(({ point, normals }) =>
        normals.map((normal) => ({ plane: { normal, offset: 0 }, points: [point] }))
      ),
      pose,
    );
  const found = ransac<CameraFromLidar>({
    count: readings.length,
    sampleSize: Math.min(
      readings.length,
      readings.every(([{ normals }]) => normals.length === 2) ? 3 : 6,
    ),
    solve(sample): CameraFromLidar[] {
      const six = sample.map((i) => draw(readings[i])).flatMap(({ point: [x, y], normals }) =>
        normals.map((normal): PointOnPlane => ({ point: [x, y], normal }))
      );
      return (variant === "paper" ? solveSixByResultants : solveSix)(six.slice(0, 6));
    },
    residual: (pose, i) => miss(nearest(i, pose), pose),
    refit: refine,
  }, { threshold: inlierAngle, random, confidence: 1 - 1e-12, maxIterations: 4000 });

  let rough = found?.model;
  let inliers = found?.inliers ?? [];
  for (let round = 0; rough && round < 3 && constraintsIn(inliers) >= MIN_CONSTRAINTS; round++) {
    const pose: CameraFromLidar = rough = refine(inliers, rough);
    inliers = indices(readings.length).filter((i) =>
      miss(nearest(i, pose), pose) < 1.5 * inlierAngle
    );
  }
  if (!rough || constraintsIn(inliers) < MIN_CONSTRAINTS) {
    throw tooFew(`only ${inliers.length} of ${readings.length} frames agree on one pose`);
  }
  const pairs = inliers.map((i) => ordered(nearest(i, rough).pair, rough));
  const failures = unmatchedFrames(
    features.frames,
    pairs,
    () =>
      "the scan's point is not where the image and the other frames put it; check that both show the same moment",
  );
  return { pairs, rough, failures };
}
