/** What the methods' fits say about a recording, in sentences that tell the user what to do. */
import { type Covariance, mahalanobisSquared, widen } from "../estimation/covariance.ts";
import { median } from "../estimation/statistics.ts";
import { degrees, radians } from "../geometry/angle.ts";
import type { Camera } from "../geometry/camera.ts";
import { norm } from "../geometry/vector.ts";
import type { BoardPose } from "../vision/board_pose.ts";
import type { LensDoubt, LensEstimate } from "../vision/intrinsics.ts";
import type { Finding } from "../recording/estimate.ts";

/** A fit repeated with the range offset and the squares' scale set free: a check on both. */
export interface FreedFit {
  /** How the pose moved, as (ω, δt). */
  readonly shift: readonly number[];
  /** What has to be added to every range. */
  readonly rangeOffset: number;
  /** The squares' true size over their declared size. */
  readonly boardScale: number;
  readonly offsetSigma: number;
  readonly scaleSigma: number;
  /** Whether all that was freed, taken together, moved by more than chance allows. */
  readonly isFlawed?: boolean;
}

/** In standard deviations. Chance passes it once in two thousand times. */
const SIGNIFICANT = 3.5;

export function millimetres(length: number, digits = 0): string {
  return `${(1000 * length).toFixed(digits)} mm`;
}

/** Whether some freed parameters, which should be zero, are that far from it together. */
export function areFlawed(covariance: Covariance | undefined, values: readonly number[]): boolean {
  return !!covariance &&
    mahalanobisSquared(covariance, values) > SIGNIFICANT ** 2 + 2.8 * (values.length - 1);
}

function flaws(
  { rangeOffset, boardScale, offsetSigma, scaleSigma }: FreedFit,
): { offset: boolean; scale: boolean } {
  return {
    offset: Math.abs(rangeOffset) > SIGNIFICANT * offsetSigma,
    scale: Math.abs(boardScale - 1) > SIGNIFICANT * scaleSigma,
  };
}

/** The covariance, with room for the shift if the check found a flaw. */
export function allowForFlaws(covariance: number[][], freed: FreedFit): number[][] {
  const { offset, scale } = flaws(freed);
  return offset || scale || freed.isFlawed ? widen(covariance, freed.shift) : covariance;
}

export function checkScale(
  freed: FreedFit,
  { squareSize, boards, measure = "the board" }: {
    squareSize: number;
    boards: readonly BoardPose[];
    measure?: string;
  },
): Finding | undefined {
  const error = Math.abs(freed.boardScale - 1);
  if (flaws(freed).scale && error > 0.015) {
    return {
      level: error > 0.04 ? "bad" : "weak",
      reason: `The LiDAR finds squares of ${
        millimetres(freed.boardScale * squareSize, 1)
      }, but target.squareSize says ${millimetres(squareSize, 1)}. Measure ${measure} again.`,
    };
  }
  // An error in scale that these frames would miss must not be one that moves the pose by 5 cm.
  const range = median(boards.map(({ cameraFromBoard }) => norm(cameraFromBoard.translation)));
  return freed.scaleSigma < Math.min(0.01, 0.05 / SIGNIFICANT / range) ? undefined : {
    level: "weak",
    reason:
      "These frames cannot confirm target.squareSize, and each per cent of error in it moves the pose by a per cent of the target's distance. Add frames at other distances.",
  };
}

/** For a method without a chessboard, whose freed scale is that of the focal length. */
export function checkFocalLength(freed: FreedFit, { fx }: Camera): Finding | undefined {
  return !flaws(freed).scale || Math.abs(freed.boardScale - 1) < 0.005 ? undefined : {
    level: "weak",
    reason: `The frames fit better with a focal length of ${
      (freed.boardScale * fx).toFixed(0)
    } px than with ${
      fx.toFixed(0)
    } px. Check that the intrinsics are this camera's, at this resolution.`,
  };
}

export function checkRangeOffset(freed: FreedFit): Finding | undefined {
  return !flaws(freed).offset || Math.abs(freed.rangeOffset) < 0.015 ? undefined : {
    level: "weak",
    reason: `The ranges fit better with ${
      millimetres(freed.rangeOffset)
    } added. Check the LiDAR's range offset and the camera's focal length.`,
  };
}

/** Flaws that mimic each other can show together and not singly. `suspects` are what was freed, in words. */
export function checkHiddenFlaw(freed: FreedFit, suspects: string): Finding | undefined {
  const { offset, scale } = flaws(freed);
  const [turn, shift] = [0, 3].map((at) => Math.hypot(...freed.shift.slice(at, at + 3)));
  // A hint is enough where the flaw would be grave.
  const isHinted = shift > 0.03 &&
    Math.max(
        Math.abs(freed.rangeOffset) / freed.offsetSigma,
        Math.abs(freed.boardScale - 1) / freed.scaleSigma,
      ) > 2;
  return offset || scale || !(isHinted || freed.isFlawed && (turn > radians(0.2) || shift > 0.01))
    ? undefined
    : {
      level: "weak",
      reason: `The frames fit better with ${suspects} changed, which moves the pose by ${
        degrees(turn).toFixed(1)
      }° and ${millimetres(shift)}. Check each of these.`,
    };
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

export function checkDisagreement(inflation: number): Finding | undefined {
  return inflation < 3 ? undefined : {
    level: "weak",
    reason: `The sensors disagree ${
      inflation.toFixed(0)
    } times more than their noise explains, and the uncertainty is widened to match. Check the intrinsics, and that the target is flat and stood still.`,
  };
}

export function checkReprojection(rmsPixels: readonly number[]): Finding | undefined {
  const error = median(rmsPixels);
  return error < 1 ? undefined : {
    level: error > 3 ? "bad" : "weak",
    reason: `The corners miss their reprojections by ${
      error.toFixed(1)
    } px. The intrinsics may be of another camera, or the images may be rectified already. Try refineIntrinsics (--refine-intrinsics).`,
  };
}

export function checkIntrinsics(
  { camera: given, doubt }: { camera: Camera; doubt?: LensDoubt },
): Finding | undefined {
  if (!doubt) return undefined;
  const describe = ({ fx, cx, cy, distortion }: Camera): string =>
    `f ${fx.toFixed(0)} px, centre (${cx.toFixed(0)}, ${cy.toFixed(0)}), k1 ${
      (distortion[0] ?? 0).toFixed(2)
    }`;
  return {
    level: doubt.angle > radians(3) ? "bad" : "weak",
    reason:
      `The intrinsics do not fit the chessboard's corners, which prefer ${
        describe(doubt.camera)
      } to the given ${describe(given)}: up to ${degrees(doubt.angle).toFixed(1)}° apart. ` +
      "Calibrate the camera again, check whether the images are rectified already, or set refineIntrinsics (--refine-intrinsics).",
  };
}

export function describeLens({ fx }: Camera, lens: LensEstimate | undefined): Finding | undefined {
  return lens && {
    level: "good",
    reason: `The intrinsics ${
      lens.terms.join(", ")
    } were estimated, and the uncertainty covers them. The focal length is ${fx.toFixed(1)} ± ${
      (fx * lens.sigmas[0]).toFixed(1)
    } px.`,
  };
}

export function present(findings: readonly (Finding | undefined)[]): Finding[] {
  return findings.filter((finding) => finding !== undefined);
}
