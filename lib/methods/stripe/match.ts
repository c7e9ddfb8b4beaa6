/** RANSAC over the frames: which candidates are the stripe, and which frames agree. */
import { orUndefined, StageError } from "../../errors.ts";
import { Random } from "../../estimation/random.ts";
import { ransac } from "../../estimation/ransac.ts";
import { indices, minBy, sum } from "../../estimation/statistics.ts";
import { refineOnPlanes } from "../../fitting/plane_pose.ts";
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
import type { FrameFailure } from "../../recording/recording.ts";
import type { ImageStripe } from "../../targets/stripe/image_stripes.ts";
import type { ClickedFrame, StripeFeatures, StripeFrame } from "./extract.ts";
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
  /** `paper` runs its resultants on upper edges, and `best` (default) its conics on middle lines. */
  readonly variant?: Variant;
  /** The largest angle between an inlier and its line or pixel. Default 0.012 rad. */
  readonly inlierAngle?: number;
  readonly seed?: number;
}

/**
 * One way to read a frame. For `best` a stripe stands for its middle line, so its edges need no
 * order yet. For `paper` it stands for its upper edge, which is one of the scan's two.
 */
interface Reading {
  readonly pair: StripePair | ClickedFrame;
  readonly point: Vec3;
  readonly normals: readonly Vec3[];
  /** The point must be seen within `reach` of this ray. */
  readonly ray: Vec3;
  readonly reach: number;
  readonly odds: number;
}

/** Which of the scan's two edges is the upper one in the image. It depends on the mounting. */
type UpperEdge = 0 | 1;

function middleRay({ edges }: ImageStripe): Vec3 {
  return normalize(centroid(edges.flatMap(({ ends }) => ends)));
}

function readingsOf(
  frame: StripeFrame | ClickedFrame,
  { camera, frames }: StripeFeatures,
  upperEdge?: UpperEdge,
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
    const repeats = frames.slice(0, COMPARED_FRAMES).filter((other) =>
      "seen" in other && other.seen.some((one) =>
        distance(middleRay(one), ray) < STAYS_PUT
      )
    ).length;
    return frame.scanned.map((scanned) => ({
      pair: { index: frame.index, seen, scanned },
      point: upperEdge === undefined ? centroid(scanned.edges) : scanned.edges[upperEdge],
      normals: [
        upperEdge === undefined ? normalize(add(upper.normal, lower.normal)) : upper.normal,
      ],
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
/** About three steps of a common 2D LiDAR. */
const INLIER_ANGLE = 0.012;

/** The angle within which a stripe repeats in another image, if it is part of the background. */
const STAYS_PUT = 0.003;
/** So many frames are searched for such repeats. */
const COMPARED_FRAMES = 40;
/** Refinement moves the pose, so it keeps frames within this many times the inlier angle. */
const REFINED_GATE = 1.5;

function findConsensus(
  features: StripeFeatures,
  { variant, inlierAngle = INLIER_ANGLE, seed = 1 }: StripeMatchOptions,
  upperEdge?: UpperEdge,
): StripeMatch {
  const random = new Random(seed);
  const readings = features.frames.map((frame) => readingsOf(frame, features, upperEdge)).filter((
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

  let initialPose = found?.model;
  let inliers = found?.inliers ?? [];
  for (
    let round = 0;
    initialPose && round < 3 && constraintsIn(inliers) >= MIN_CONSTRAINTS;
    round++
  ) {
    const pose: CameraFromLidar = initialPose = refine(inliers, initialPose);
    inliers = indices(readings.length).filter((i) =>
      miss(nearest(i, pose), pose) < REFINED_GATE * inlierAngle
    );
  }
  if (!initialPose || constraintsIn(inliers) < MIN_CONSTRAINTS) {
    throw tooFew(`only ${inliers.length} of ${readings.length} frames agree on one pose`);
  }
  const pairs = inliers.map((i) => ordered(nearest(i, initialPose).pair, initialPose));
  const failures = unmatchedFrames(
    features.frames,
    pairs,
    () =>
      "the scan's point is not where the image and the other frames put it; check that both show the same moment",
  );
  return { pairs, rough: initialPose, failures };
}

/** RANSAC over the minimal solver: an initial pose, and the frames that agree with it. */
export function matchStripes(
  features: StripeFeatures,
  options: StripeMatchOptions = {},
): StripeMatch {
  if (options.variant !== "paper") return findConsensus(features, options);
  // The paper knows its mounting. We try both, and keep the one whose upper edges fit better.
  const matches = ([0, 1] as const).flatMap((edge) =>
    orUndefined(() => findConsensus(features, options, edge)) ?? []
  );
  const { inlierAngle = INLIER_ANGLE } = options;
  const cost = ({ pairs, rough: pose }: StripeMatch): number =>
    sum(pairs.map((pair) => Math.min(1, (upperEdgeMiss(pair, pose) / inlierAngle) ** 2) - 1));
  // If neither gives a pose, running one again throws the reason.
  return minBy(matches, cost) ?? findConsensus(features, options, 0);
}

function upperEdgeMiss(pair: StripePair | ClickedFrame, pose: CameraFromLidar): number {
  if ("pixel" in pair) return 0;
  return dot(pair.seen.edges[0].normal, normalize(transformPoint(pose, pair.scanned.edges[0])));
}
