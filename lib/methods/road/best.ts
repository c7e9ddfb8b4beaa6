/** The `best` variant: all six parameters from edges and paint, coarse to fine. */
import { indices, minBy, thin } from "../../estimation/statistics.ts";
import { radians } from "../../geometry/angle.ts";
import { multiply } from "../../geometry/matrix3.ts";
import { rotationDistance, rotationFromVector } from "../../geometry/rotation.ts";
import { type CameraFromLidar, perturb } from "../../geometry/transform.ts";
import {
  centroid,
  cross,
  normalize,
  perpendiculars,
  scale,
  type Vec3,
} from "../../geometry/vector.ts";
import { align, type Alignment, type AlignmentModel, lineariseAll } from "./align.ts";
import type { RoadFeatures } from "./extract.ts";
import { type LineConsensus, translationGuess } from "./lines.ts";
import { scoreAt } from "./score.ts";
import { atAnchor, coarsePeaks, type Evidence, evidenceFor, searchAround } from "./search.ts";
import { alignmentCovariance } from "./spread.ts";

/** Without a start, so many headings are tried round the circle. */
const HEADINGS = 30;
/** Each is searched this far to either side, in radians, so that together they leave no gap. */
const HEADING_REACH = radians(180 / HEADINGS);
/** So many frames rank the headings, which keeps that search short. */
const HEADING_FRAMES = 3;
/** The best few rotations from the lines, or headings, are followed up. */
const STARTS = 3;
/** Starts nearer than this lead to the same peak. */
const SAME_START = radians(1.5);

export interface BestOptions {
  /** The vehicle's speed along the camera's axis, in m/s. Default: estimated for each frame. */
  readonly speed?: number;
  /** The LiDAR's turns per second, positive counter-clockwise from above. Default -10. */
  readonly spinRate?: number;
}

export interface BestSolution extends Evidence {
  readonly cameraFromLidar: CameraFromLidar;
  readonly covariance: number[][];
  /** @deprecated Use `zScore`. */
  readonly clarity: number;
  /** Per frame, in m/s, at the given `spinRate`. */
  readonly speeds: readonly number[];
  /** What the winning search started from. */
  readonly start: "initial" | "lines" | "ground";
}

/** In σ. A search over six parameters finds a few by chance, so a match needs far more. */
export const Z_SCORE = { chance: 7, clear: 10 };
/** The rotation is held within about this of where a search starts. */
const ROTATION_PRIOR_SIGMA = radians(5);
/** So many frames find the peak; all of them then refine it. */
const SEARCH_FRAMES = 6;

/** From m/s to metres per radian. */
export function skewPerSpeed({ spinRate = -10 }: BestOptions): number {
  return 1 / (2 * Math.PI * spinRate);
}

/** The frames' edges, held to the anchor's rotation and to the guess of the translation. */
export function roadModel(
  { camera, frames, initial }: Pick<RoadFeatures, "camera" | "frames" | "initial">,
  anchor: CameraFromLidar,
  options: BestOptions,
): AlignmentModel {
  const { translation, sigma } = translationGuess(initial);
  const { speed } = options;
  return {
    camera,
    frames,
    anchor: { ...anchor, translation },
    sigmas: [ROTATION_PRIOR_SIGMA, ROTATION_PRIOR_SIGMA, ROTATION_PRIOR_SIGMA, sigma, sigma, sigma],
    skew: speed === undefined ? undefined : speed * skewPerSpeed(options),
  };
}

function turnedAbout(
  { rotation, translation }: CameraFromLidar,
  up: Vec3,
  angle: number,
): CameraFromLidar {
  return { rotation: multiply(rotation, rotationFromVector(scale(up, angle))), translation };
}

/** With neither lines nor a guess: a level camera, at the bearings where the edges fit best. */
function levelStarts(
  modelAt: (anchor: CameraFromLidar) => AlignmentModel,
  up: Vec3,
  translation: Vec3,
): CameraFromLidar[] {
  const [right] = perpendiculars(up);
  const down = scale(up, -1);
  const reach = HEADING_REACH;
  const level: CameraFromLidar = { rotation: [right, down, cross(right, down)], translation };
  return indices(HEADINGS).flatMap((k) => {
    const model = modelAt(turnedAbout(level, up, 2 * k * reach));
    const parts = lineariseAll(
      { ...model, frames: thin(model.frames, HEADING_FRAMES) },
      atAnchor(model),
    );
    return coarsePeaks(parts, { reach, rolls: [0], count: 2 }).map((delta) => {
      const start = { ...atAnchor(model), pose: perturb(model.anchor, delta) };
      return align(model, start, [3, 2]);
    });
  }).sort((a, b) => b.score - a.score).slice(0, STARTS).map(({ pose }) => ({
    ...pose,
    translation,
  }));
}

/** Tries the initial pose, then the lines' rotations, then every bearing, until one is clear. */
export function solveRoadBest(
  { camera, frames, initial }: RoadFeatures,
  { lines, ...options }: BestOptions & { readonly lines: readonly LineConsensus[] },
): BestSolution {
  const { translation } = translationGuess(initial);
  const gain = skewPerSpeed(options);
  const up = normalize(centroid(frames.map(({ ground }) => ground.normal)));
  const modelAt = (
    anchor: CameraFromLidar,
    chosen = thin(frames, SEARCH_FRAMES),
  ): AlignmentModel => roadModel({ camera, frames: chosen, initial }, anchor, options);
  const stages: Record<BestSolution["start"], () => CameraFromLidar[]> = {
    initial: () => initial?.cameraFromLidar ? [initial.cameraFromLidar] : [],
    // Lines look the same ahead and behind.
    lines: () =>
      lines.slice(0, STARTS).flatMap((
        { cameraFromLidar: pose },
      ) => [pose, turnedAbout(pose, up, Math.PI)]),
    ground: () => levelStarts(modelAt, up, translation),
  };

  const tried:
    (Evidence & { model: AlignmentModel; at: Alignment; start: BestSolution["start"] })[] = [];
  search: for (const start of ["initial", "lines", "ground"] as const) {
    for (const anchor of stages[start]()) {
      if (
        tried.some(({ model }) =>
          rotationDistance(model.anchor.rotation, anchor.rotation) < SAME_START
        )
      ) continue;
      const { pose } = searchAround(modelAt(anchor));
      const model = modelAt(anchor, frames);
      const at = align(model, { ...atAnchor(model), pose }, [2, 1, 0]);
      tried.push({ model, at, start, ...evidenceFor(model, at) });
      if (tried.at(-1)!.zScore > Z_SCORE.clear) break search;
    }
  }
  // Where nothing beats chance, the first start is the most credible.
  const { model, at, ...found } = minBy(
    tried,
    ({ zScore }) => -Math.max(zScore, Z_SCORE.chance),
  )!;
  return {
    ...found,
    clarity: found.zScore,
    cameraFromLidar: at.pose,
    covariance: alignmentCovariance(model, at),
    speeds: at.skews.map((skew) => skew / gain),
  };
}

/** `best`'s score as a function of the pose, on one of its four scales, for drawing. */
export function roadScore(
  { camera, frames }: RoadFeatures,
  pose: CameraFromLidar,
  level = 1,
): (delta: readonly number[]) => number {
  const model = { camera, frames, anchor: pose, sigmas: [] };
  const parts = lineariseAll(model, atAnchor(model));
  return (delta) => parts.reduce((total, part) => total + scoreAt(part, level, [...delta, 0]), 0);
}
