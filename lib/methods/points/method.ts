/** The points method: clicked pairs of a point and its pixel, for any 3D LiDAR. */
import { InputError, StageError } from "../../errors.ts";
import { spreadOf } from "../../estimation/covariance.ts";
import { type Estimate, SIGMA_LIMITS, type VariantOptions } from "../../recording/estimate.ts";
import type { FrameOptions, Recording } from "../../recording/recording.ts";
import type { LensOptions } from "../../targets/chessboard/sighting.ts";
import { solveWith } from "../driver.ts";
import { builtIn, type LossOptions, type Method, type StageOptions } from "../method.ts";
import { solvePointsBest } from "./best.ts";
import { pixelMiss, type PointsFeatures, pointsFeatures } from "./extract.ts";
import { matchPoints, type PointsMatch, type PointsMatchOptions } from "./match.ts";

export interface PointsSolveOptions
  extends VariantOptions, StageOptions, LossOptions, LensOptions, PointsMatchOptions {}

export const pointsMethod: Method<PointsFeatures, PointsMatch, FrameOptions & PointsSolveOptions> =
  builtIn({
    name: "points",
    lidar: "3D",
    options: { match: ["inlierAngle", "seed"], best: ["loss", "refineIntrinsics"] },
    extract: (recording, options) =>
      Promise.resolve().then(() => pointsFeatures(recording, options)),
    match: matchPoints,
    best: solvePointsBest,
    residualUnit: "px",
    residuals: (
      pair,
      cameraFromLidar,
      { camera },
    ) => [pixelMiss(pair, { camera, cameraFromLidar })],
  });

/**
 * P3P in RANSAC, then refinement on the pairs that agree.
 *
 * ```ts
 * import { assess, formatResult } from "boresight";
 * import { pointsFeatures, simulatePairs, solvePoints } from "boresight/points";
 *
 * const { recording } = simulatePairs({ count: 20, wrong: 2 });
 * console.log(formatResult(assess(solvePoints(pointsFeatures(recording)))));
 * ```
 */
export function solvePoints(features: PointsFeatures, options: PointsSolveOptions = {}): Estimate {
  return solveWith(pointsMethod, features, options);
}

/**
 * A recording of another method, with the pose from its clicked pairs as its initial guess. A guess
 * that the recording states itself is kept.
 */
export function startFromPairs(recording: Recording): Recording {
  const { name, pointPairs, initial } = recording;
  if (!pointPairs || initial?.cameraFromLidar) return recording;
  try {
    const { cameraFromLidar, covariance } = solvePoints(pointsFeatures(recording));
    const { rotation, translation } = spreadOf(covariance);
    // The methods take a guess's translation as measured, so a vague one would mislead them.
    const isFirm = initial?.translation || translation < SIGMA_LIMITS.translation.weak;
    if (isFirm && rotation < SIGMA_LIMITS.rotation.weak) {
      return { ...recording, initial: { ...initial, cameraFromLidar } };
    }
  } catch (error) {
    if (!(error instanceof StageError)) throw error;
    throw new InputError(name, `its pairs give no start: ${error.problem}`);
  }
  throw new InputError(
    name,
    "its pairs are too uncertain for a start; add some that are near the sensors, or give initial.translation",
  );
}
