/** The stripe method from features to an estimate. */
import { widen } from "../../estimation/covariance.ts";
import { type Camera, unproject } from "../../geometry/camera.ts";
import { poseDelta } from "../../geometry/transform.ts";
import { perpendiculars } from "../../geometry/vector.ts";
import {
  allowForFlaws,
  checkAgreement,
  checkFocalLength,
  checkHiddenFlaw,
  checkRangeOffset,
  present,
} from "../../fitting/diagnosis.ts";
import {
  chooseFrames,
  type Estimate,
  type Finding,
  reportFrames,
  type SolveOptions,
} from "../../recording/estimate.ts";
import { type PointsOnPlane, refineOnPlanes } from "../../fitting/plane_pose.ts";
import { solveStripeBest } from "./best.ts";
import type { StripeFeatures } from "./extract.ts";
import { matchStripes, type StripeMatch, type StripeMatchOptions } from "./match.ts";
import type { PointOnPlane } from "./minimal.ts";

export interface StripeSolveOptions extends SolveOptions, StripeMatchOptions {}

/** The paper's constraints: the upper edge of each stripe. A clicked pixel is two planes. */
export function stripeCorrespondences(
  pairs: StripeMatch["pairs"],
  camera: Camera,
): PointsOnPlane[] {
  return pairs.flatMap((pair): PointsOnPlane[] =>
    "pixel" in pair
      ? perpendiculars(unproject(camera, pair.pixel)!).map((normal) => ({
        plane: { normal, offset: 0 },
        points: [[...pair.point, 0]],
      }))
      : [{
        plane: { normal: pair.seen.edges[0].normal, offset: 0 },
        points: [pair.scanned.edges[0]],
      }]
  );
}

/** Matched frames as input for the minimal solvers. */
export function stripeConstraints({ pairs }: StripeMatch, camera: Camera): PointOnPlane[] {
  return stripeCorrespondences(pairs, camera).map(({ plane: { normal }, points: [[x, y]] }) => ({
    point: [x, y],
    normal,
  }));
}

/** A few frames can agree on a wrong pose by chance, since the pose has six freedoms to fit them with. */
function checkCount(constraints: number): Finding | undefined {
  return constraints >= 15 ? undefined : {
    level: "weak",
    reason:
      `${constraints} constraints can agree on a wrong pose by chance. Record 30 frames or more.`,
  };
}

/** RANSAC over the minimal solver, then refinement on the frames that agree. */
export function solveStripe(extracted: StripeFeatures, options: StripeSolveOptions = {}): Estimate {
  const { variant = "best" } = options;
  const features = chooseFrames(extracted, options);
  const { camera } = features;
  const match = matchStripes(features, options);
  const best = solveStripeBest(match, camera);
  const { used, freed } = best;
  const constraints = stripeCorrespondences(used, camera);
  let { cameraFromLidar } = best;
  let covariance = allowForFlaws(best.covariance, freed);
  if (variant === "paper") {
    cameraFromLidar = refineOnPlanes(constraints, match.rough);
    covariance = widen(covariance, poseDelta(best.cameraFromLidar, cameraFromLidar));
  }
  const outliers = best.outliers.map(({ index }) => ({
    index,
    stage: "solving",
    reason: "it misses by far more than the other frames",
  }));
  const reports = used.map((pair) => ({
    index: pair.index,
    reason: "pixel" in pair
      ? "a clicked pair"
      : `both edges; ${pair.scanned.line.beams.length} returns beside them`,
  }));
  return {
    method: "stripe",
    variant,
    cameraFromLidar,
    camera,
    covariance,
    frames: reportFrames(reports, [...features.failures, ...match.failures, ...outliers]),
    findings: present([
      checkAgreement({ used: used.length, others: features.frames.length - used.length }),
      checkCount(constraints.length),
      checkFocalLength(freed, camera),
      checkRangeOffset(freed),
      checkHiddenFlaw(
        freed,
        "the lens's distortion, the focal length and the LiDAR's range offset",
      ),
    ]),
  };
}
