/** The pairs that agree, refined in the joint fit, which also weighs the intrinsics' uncertainty. */
import { mean, minBy, rms } from "../../estimation/statistics.ts";
import { describeFit } from "../../fitting/describe.ts";
import { countPoses } from "../../fitting/diagnosis.ts";
import { fitRig, type JointFit } from "../../fitting/joint_fit.ts";
import { clickObservations, inRig, onlyCamera, type Rig } from "../../fitting/rig.ts";
import { radians } from "../../geometry/angle.ts";
import type { Camera } from "../../geometry/camera.ts";
import { norm } from "../../geometry/vector.ts";
import type { Finding, Fit } from "../../recording/estimate.ts";
import type { LensOptions } from "../../targets/chessboard/sighting.ts";
import type { LossOptions } from "../method.ts";
import { describeWrongPair, pixelMiss, type PointsFeatures, type PointsFrame } from "./extract.ts";
import { FEWEST_PAIRS, type PointsMatch } from "./match.ts";

/** With fewer different pairs, a wrong click can bend the pose and go unnoticed. */
const SURE_PAIRS = 10;
/** Clicks that scatter by more than this angle are no longer careful clicks under the right intrinsics. */
const CLICK_SCATTER = radians(0.7);
/** No two sensors of one rig are so many metres apart. Points in another unit or frame give that. */
const FARTHEST_BASELINE = 10;

/**
 * How each pair's noise compares with the others'. A click misses by an angle in the image but by a
 * length in the cloud, so the noise falls with a power of the range, which is chosen by likelihood.
 */
function noiseGains({ pairs, rough }: PointsMatch, camera: Camera): number[] {
  const logRanges = pairs.map(({ point }) => Math.log(norm(point)));
  const middle = mean(logRanges);
  const gainsFor = (power: number): number[] =>
    logRanges.map((logRange) => Math.exp(power * (middle - logRange)));
  if (pairs.length < SURE_PAIRS) return gainsFor(0.5);
  const misses = pairs.map((pair) => pixelMiss(pair, { camera, cameraFromLidar: rough }));
  // The gains' product is 1, so the likeliest are those that leave the least scatter.
  return minBy(
    [0, 0.5, 1].map(gainsFor),
    (gains) => rms(misses.map((miss, k) => miss / gains[k])),
  )!;
}

function pointsRig(match: PointsMatch, camera: Camera, isRefined: boolean): Rig {
  const gains = noiseGains(match, camera);
  return {
    cameras: [{ ...onlyCamera({ camera }), isRefined }],
    lidars: [{ rigFromLidar: inRig(match.rough) }],
    faces: [],
    views: match.pairs.map((pair, k) => ({
      corners: [],
      scans: [{ lidar: 0, pixels: clickObservations(pair, gains[k]) }],
    })),
  };
}

function checkPairs(fit: JointFit, { camera, frames }: PointsFeatures): (Finding | undefined)[] {
  const used = fit.rig.views.length - fit.weights.outliers.length;
  const different = countPoses(fit);
  const { click } = fit.weights.noise;
  const baseline = norm(fit.state.lidars[0].translation);
  return [
    used > 2 / 3 * frames.length ? undefined : {
      level: 2 * used > frames.length && different >= SURE_PAIRS ? "weak" : "bad",
      reason:
        `Only ${used} of ${frames.length} pairs agree on one pose. Check that each row's point and pixel belong together, and that the intrinsics are this camera's.`,
    },
    different >= SURE_PAIRS ? undefined : {
      // With no pair to spare beyond the one that chooses the pose, nothing checks it.
      level: different > FEWEST_PAIRS + 1 ? "weak" : "bad",
      reason:
        `Among ${different} different pairs a wrong click can hide. Click ${SURE_PAIRS} or more, near and far and all over the image.`,
    },
    click < CLICK_SCATTER * camera.fx ? undefined : {
      level: "weak",
      reason: `The pairs scatter by ${
        click.toFixed(1)
      } px. Check the intrinsics, and click sharp corners that both sensors show.`,
    },
    baseline < FARTHEST_BASELINE ? undefined : {
      level: "bad",
      reason: `The sensors come out ${
        baseline.toFixed(0)
      } m apart. Check that the points are in metres, and in the LiDAR's own coordinates.`,
    },
  ];
}

export function solvePointsBest(
  match: PointsMatch,
  features: PointsFeatures,
  options: LossOptions & LensOptions,
): Fit {
  const fit = fitRig(pointsRig(match, features.camera, options.refineIntrinsics ?? false), options);
  const described = describeFit(fit, {
    unmatched: 0,
    frames: match.pairs.map(({ index }) => ({ index, reason: "" })),
    findings: checkPairs(fit, features),
  });
  const { camera = features.camera, cameraFromLidar } = described;
  const pairAt = (index: number): PointsFrame => match.pairs.find((pair) => pair.index === index)!;
  // Few pairs measure their own noise poorly, and a pose fitted to them hides some of it.
  const used = described.frames!.length;
  const smallSample = used / Math.max(1, used - FEWEST_PAIRS);
  return {
    ...described,
    covariance: described.covariance.map((row) => row.map((value) => smallSample * value)),
    frames: described.frames!.map(({ index }) => ({
      index,
      reason: `a clicked pair, ${
        pixelMiss(pairAt(index), { camera, cameraFromLidar }).toFixed(1)
      } px off`,
    })),
    failures: described.failures!.map((failure) => ({
      ...failure,
      reason: describeWrongPair(pairAt(failure.index), { camera, cameraFromLidar }),
    })),
  };
}
