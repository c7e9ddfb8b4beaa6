/**
 * Jiang, Xue, Chen, Liu, Zhang and Zheng, "Line Feature Based Extrinsic Calibration of LiDAR and
 * Camera", 2018: the edge alignment of section III-C. Equation numbers are the paper's.
 */
import { StageError } from "../../errors.ts";
import { indices, minBy } from "../../estimation/statistics.ts";
import { radians } from "../../geometry/angle.ts";
import { projectVisible } from "../../geometry/camera.ts";
import { apply, type Mat3 } from "../../geometry/matrix3.ts";
import { rotationDistance } from "../../geometry/rotation.ts";
import { type CameraFromLidar, transformPoint } from "../../geometry/transform.ts";
import { add, addScaled, cross, distance, norm, type Vec3 } from "../../geometry/vector.ts";
import { inverseDistanceTransform, sobel, withoutIsolated } from "../../vision/edges.ts";
import { type FloatImage, type Image, sample } from "../../vision/image.ts";
import type { RoadFeatures, RoadFrame } from "./extract.ts";
import { translationGuess, whyNoLines } from "./lines.ts";
import type { RoadMatch } from "./match.ts";

/** λ of equation 14 for level edges. Upright ones have 1. */
const LEVEL_EDGE_WEIGHT = 0.7;

export interface PaperOptions {
  /** γ of equation 13. Default 0.5. */
  readonly gamma?: number;
  /** The least jump in range that counts as an edge. Default 0.5 m. */
  readonly depthThreshold?: number;
  /** The least gradient that counts as an edge, in gray levels per pixel. Default 8. */
  readonly gradientThreshold?: number;
}

/** `D_roi` of equation 15. A jump to nothing, or farther than this, counts as this much. */
const REGION = 40;
/** What is left of an edge a pixel away: it reaches about half a degree. */
const DECAY = 0.85;
/** Algorithm 1's steps in metres, down to what still moves a near point by half a pixel. */
const STEPS = [0.04, 0.02, 0.01, 0.005];
/** A plain sum can rise for ever along the forward axis, so the search stays within this. */
const BOUND = 0.3;

/** E of equation 14: upright edges with λ = 1 and level ones with λ = 0.7, smoothed. */
export function paperEdgeImage(
  gray: Image,
  { gradientThreshold = 8 }: PaperOptions = {},
): FloatImage {
  const [upright, level] = sobel(gray).map((gradient) =>
    withoutIsolated(gradient, gradientThreshold)
  );
  return inverseDistanceTransform({
    ...upright,
    data: upright.data.map((value, i) => Math.max(value, LEVEL_EDGE_WEIGHT * level.data[i])),
  }, DECAY);
}

/** The points of equation 13 and of the lanes, each weighted by `X_i ω_i`. */
export function paperPoints(
  { points, up }: RoadFrame,
  { gamma = 0.5, depthThreshold = 0.5 }: PaperOptions = {},
): { point: Vec3; weight: number }[] {
  return points.flatMap(({ point, kind, jump }) => {
    const reach = norm(cross(point, up));
    if (reach > REGION || kind === "level" || kind === "upright" && jump < depthThreshold) {
      return [];
    }
    return [{
      point,
      weight: (kind === "paint" ? 1 : Math.min(jump, REGION) ** gamma) * REGION / reach,
    }];
  });
}

/** F of equation 14 for one rotation, as a function of the translation. */
function paperScore(
  { camera, frames }: RoadFeatures,
  start: CameraFromLidar,
  options: PaperOptions & { readonly edges?: readonly FloatImage[] },
): (translation: Vec3) => number {
  const parts = frames.map((frame, k) => ({
    edges: options.edges?.[k] ?? paperEdgeImage(frame.gray, options),
    shrink: frame.maps[0].shrink,
    points: paperPoints(frame, options).filter(({ point }) =>
      projectVisible(camera, transformPoint(start, point))
    )
      .map(({ point, weight }) => ({ turned: apply(start.rotation, point), weight })),
  }));
  return (translation) => {
    let score = 0;
    for (const { edges, shrink, points } of parts) {
      for (const { turned, weight } of points) {
        const pixel = projectVisible(camera, add(turned, translation));
        if (pixel) {
          score += weight *
            sample(edges, (pixel[0] + 0.5) * shrink - 0.5, (pixel[1] + 0.5) * shrink - 0.5);
        }
      }
    }
    return score;
  };
}

/** So many of the lines' rotations are compared. */
const COMPARED_ROTATIONS = 3;
/** Lines whose rotation is farther than this from `initial` have been mismatched. */
const NEAR_INITIAL = radians(10);

/**
 * Section III-B's rotation. In the paper a person says which line is which, and which way the road
 * runs. Here `initial` says so, or else the paper's own edge score.
 */
export function rotationFromLines(
  { lines }: RoadMatch,
  features: RoadFeatures,
  options: PaperOptions,
): Mat3 {
  const { initial, frames } = features;
  const given = initial?.cameraFromLidar?.rotation;
  const rotations = lines.map(({ cameraFromLidar }) => cameraFromLidar.rotation);
  if (given) return rotations.find((one) => rotationDistance(one, given) < NEAR_INITIAL) ?? given;
  const { translation } = translationGuess(initial);
  const edges = frames.map(({ gray }) => paperEdgeImage(gray, options));
  const chosen = minBy(
    rotations.slice(0, COMPARED_ROTATIONS),
    (rotation) =>
      -paperScore(features, { rotation, translation }, { ...options, edges })(translation),
  );
  if (chosen) return chosen;
  const reasons = frames.map((frame) => `\n  frame ${frame.index}: ${whyNoLines(frame)}`);
  throw new StageError(
    "lane lines",
    `the paper variant needs a straight road with three lines, or initial.cameraFromLidar${
      reasons.join("")
    }`,
  );
}

/** Algorithm 1 with the rotation held: moves to the best neighbour, and halves the step when stuck. */
export function solveRoadPaper(
  features: RoadFeatures,
  start: CameraFromLidar,
  options: PaperOptions = {},
): { cameraFromLidar: CameraFromLidar; scores: number[] } {
  const score = paperScore(features, start, options);
  const ways = indices(27).map((
    k,
  ): Vec3 => [k % 3 - 1, Math.floor(k / 3) % 3 - 1, Math.floor(k / 9) - 1]);
  let { translation } = start;
  const scores = [score(translation)];
  for (const step of STEPS) {
    for (;;) {
      const around = ways.map((way) => addScaled(translation, way, step)).filter((one) =>
        distance(one, start.translation) < BOUND
      );
      const best = minBy(
        around.map((place) => ({ place, value: score(place) })),
        ({ value }) => -value,
      )!;
      if (!(best.value > scores.at(-1)!)) break;
      translation = best.place;
      scores.push(best.value);
    }
  }
  return { cameraFromLidar: { rotation: start.rotation, translation }, scores };
}
