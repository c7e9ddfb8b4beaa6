/** What the fit says about the recording. */
import {
  allowForFlaws,
  checkAgreement,
  checkFocalLength,
  checkHiddenFlaw,
  checkRangeOffset,
  present,
} from "../../fitting/diagnosis.ts";
import type { Finding, Fit } from "../../recording/estimate.ts";
import type { BestSolution } from "./best.ts";
import type { StripeFeatures } from "./extract.ts";
import { stripeCorrespondences } from "./paper.ts";

/** Fewer constraints than this can agree on a wrong pose, which has six freedoms to fit them with. */
const SURE_CONSTRAINTS = 15;

function checkCount(constraints: number): Finding | undefined {
  return constraints >= SURE_CONSTRAINTS ? undefined : {
    level: "weak",
    reason:
      `${constraints} constraints can agree on a wrong pose by chance. Record 30 frames or more.`,
  };
}

export function describeStripeFit(
  { cameraFromLidar, covariance, used, outliers, freed }: BestSolution,
  { camera, frames }: StripeFeatures,
): Fit {
  return {
    cameraFromLidar,
    covariance: allowForFlaws(covariance, freed),
    frames: used.map((pair) => ({
      index: pair.index,
      reason: "pixel" in pair
        ? "a clicked pair"
        : `both edges; ${pair.scanned.line.beams.length} returns beside them`,
    })),
    failures: outliers.map(({ index }) => ({
      index,
      stage: "solving",
      reason: "it misses by far more than the other frames",
    })),
    findings: present([
      checkAgreement({ used: used.length, others: frames.length - used.length }),
      checkCount(stripeCorrespondences(used, camera).length),
      checkFocalLength(freed, camera),
      checkRangeOffset(freed),
      checkHiddenFlaw(
        freed,
        "the lens's distortion, the focal length and the LiDAR's range offset",
      ),
    ]),
  };
}
