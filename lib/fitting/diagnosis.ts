/** What a joint fit says about a recording, in sentences that tell the user what to do. */
import { type Covariance, weakest } from "../estimation/covariance.ts";
import { median, sum } from "../estimation/statistics.ts";
import { degrees, radians } from "../geometry/angle.ts";
import { norm } from "../geometry/vector.ts";
import { type Finding, SIGMA_LIMITS } from "../recording/estimate.ts";
import { errorOf, isGross, type JointFit } from "./joint_fit.ts";
import { sixFrom, type Suspect } from "./layout.ts";

/** A median reprojection error above these, in pixels, is no longer the detector's noise. */
const REPROJECTION = { weak: 1, bad: 3 };
/** An error of the squares' size above these shares is a mistake, not the printer's tolerance. */
const SCALE_ERROR = { weak: 0.015, bad: 0.04 };
/** A range offset above the first is worth a remark, and one above the second is beyond what a sound LiDAR has. In metres. */
const OFFSET = { good: 0.015, weak: 0.045 };
/** What the sensors may disagree by in one view: a tilt, and a length in metres with a share of the target's distance. */
const DISAGREEMENT = { tilt: radians(1), length: 0.008, perMetre: 0.002 };
/** So many times that is `bad`. */
const GROSS_DISAGREEMENT = 2.5;
/** Leaving out views may move the pose by this many times the expected variance before it is worth a remark. */
const NOTABLE_RESAMPLING = 3;

export function millimetres(length: number, digits = 0): string {
  return `${(1000 * length).toFixed(digits)} mm`;
}

/** `others` frames showed the target to both sensors, but not where the `used` ones put it. */
export function checkAgreement(
  { used, others }: { used: number; others: number },
): Finding | undefined {
  return others === 0 || others < used / 2 ? undefined : {
    level: others >= used ? "bad" : "weak",
    reason: `Only ${used} of ${
      used + others
    } frames agree on one pose. Image and scan may be out of step: check that each image is paired with its own scan, and that the target stood still.`,
  };
}

export function checkReprojection(rmsPixels: readonly number[]): Finding | undefined {
  const error = median(rmsPixels);
  return error < REPROJECTION.weak ? undefined : {
    level: error > REPROJECTION.bad ? "bad" : "weak",
    reason: `The corners miss their reprojections by ${
      error.toFixed(1)
    } px. The intrinsics may be of another camera, or the images may be rectified already. Try refineIntrinsics (--refine-intrinsics).`,
  };
}

export function present(findings: readonly (Finding | undefined)[]): Finding[] {
  return findings.filter((finding) => finding !== undefined);
}

/** Whether a covariance is small enough for `good`. */
export function isSmall(covariance: Covariance): boolean {
  return (["rotation", "translation"] as const).every((part) =>
    weakest(covariance, part).sigma <= SIGMA_LIMITS[part].good
  );
}

/** The pose's mean square error if nothing were assumed of some suspects. */
export function errorWithout(fit: JointFit, suspects: readonly Suspect[]): number[][] {
  return errorOf(
    fit,
    sixFrom(fit.layout.lidars[0].pose),
    fit.posterior.assumingNothingOf(suspects),
  );
}

function meanOf({ belief, layout }: JointFit, { columns: [column] }: Suspect): number {
  return belief.mean[column - layout.firstShared];
}

export function checkScale(
  fit: JointFit,
  { squareSize, sizeKey = "squareSize", measure = "the board" }: {
    squareSize: number;
    sizeKey?: string;
    measure?: string;
  },
): Finding | undefined {
  const { targetScale } = fit.layout;
  const error = meanOf(fit, targetScale);
  if (
    isGross(fit.belief, [targetScale]) && Math.abs(error) > SCALE_ERROR.weak
  ) {
    const [found, declared] = [(1 + error) * squareSize, squareSize].map((size) =>
      millimetres(size, 1)
    );
    return {
      level: Math.abs(error) > SCALE_ERROR.bad ? "bad" : "weak",
      reason: `The LiDAR finds ${
        sizeKey.replace("Size", "s")
      } of ${found}, but target.${sizeKey} says ${declared}. Measure ${measure} again.`,
    };
  }
  const [unaided, usual] = [
    errorWithout(fit, [targetScale]),
    errorOf(fit, sixFrom(fit.layout.lidars[0].pose)),
  ];
  // If the uncertainty is large either way, it speaks for itself.
  return isSmall(unaided) || !isSmall(usual) ? undefined : {
    level: "weak",
    reason:
      `These frames cannot confirm target.${sizeKey}, and each per cent of error in it moves the pose by a per cent of the target's distance. Add frames at other distances.`,
  };
}

export function checkRangeOffset(fit: JointFit): Finding | undefined {
  const { rangeOffset } = fit.layout.lidars[0];
  const offset = fit.state.values[rangeOffset.columns[0]];
  if (!isGross(fit.belief, [rangeOffset]) || Math.abs(offset) < OFFSET.good) {
    return undefined;
  }
  const isBeyond = Math.abs(offset) > OFFSET.weak;
  return {
    level: isBeyond ? "weak" : "good",
    reason:
      `The ranges fit better with ${
        millimetres(offset)
      } added. The pose allows for that, and boresight correct applies it to a cloud.` +
      (isBeyond
        ? " That is more than a correctly working LiDAR needs, so check its driver's calibration file."
        : ""),
  };
}

export function checkDisagreement({ rig, state, weights }: JointFit): Finding | undefined {
  const { turn, shift } = weights.noise;
  const noise = rig.faces.length > 0
    ? { ...weights.noise, tilt: turn, depth: shift, sideways: shift }
    : weights.noise;
  const range = median(state.views.map(({ pose }) => norm(pose.translation)));
  const allowed = DISAGREEMENT.length + DISAGREEMENT.perMetre * range;
  const depth = Math.hypot(noise.depth, noise.patch / 2);
  const excess = Math.max(
    noise.tilt / DISAGREEMENT.tilt,
    depth / allowed,
    noise.sideways / allowed,
  );
  return excess < 1 ? undefined : {
    level: excess > GROSS_DISAGREEMENT ? "bad" : "weak",
    reason: `Beyond their noise, the sensors disagree on the target by ${millimetres(depth)} in ` +
      `depth, ${millimetres(noise.sideways)} sideways and ${
        degrees(noise.tilt).toFixed(1)
      }° in tilt. The ` +
      "uncertainty allows for that. Check that the target is flat and stood still.",
  };
}

export function checkResampling({ resampling: { ratio } }: JointFit): Finding | undefined {
  return ratio < NOTABLE_RESAMPLING ? undefined : {
    level: "good",
    reason: `Leaving out single frames moves the pose ${
      Math.sqrt(ratio).toFixed(1)
    } times as far as the noise explains, and the uncertainty is widened to match.`,
  };
}

/** How many different poses the used views show. Repeats of one pose count once. */
export function countPoses({ weights: { repeats, outliers } }: JointFit): number {
  return Math.round(sum(repeats.map((count, view) => outliers.includes(view) ? 0 : 1 / count)));
}

export function checkRepeats(fit: JointFit): Finding | undefined {
  const poses = countPoses(fit);
  const views = fit.rig.views.length - fit.weights.outliers.length;
  return 2 * poses > views ? undefined : {
    level: "good",
    reason: `The ${views} frames show ${
      poses === 1 ? "one pose" : `about ${poses} different poses`
    } of the target. Repeats of a pose share its errors, so they count as one.`,
  };
}
