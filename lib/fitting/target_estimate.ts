/** From the fit of a target to an estimate, with the checks that all such methods share. */
import { widen } from "../estimation/covariance.ts";
import { type CameraFromLidar, poseDelta } from "../geometry/transform.ts";
import type { Lens, PosedBoard } from "../targets/chessboard/sighting.ts";
import {
  allowForFlaws,
  checkAgreement,
  checkDisagreement,
  checkHiddenFlaw,
  checkIntrinsics,
  checkRangeOffset,
  checkReprojection,
  checkScale,
  describeLens,
  present,
} from "./diagnosis.ts";
import { type Estimate, type Finding, reportFrames } from "../recording/estimate.ts";
import type { FrameFailure, Method } from "../recording/recording.ts";
import type { TargetFit } from "./target_fit.ts";

export interface TargetOutcome {
  readonly method: Method;
  readonly features: Lens & {
    readonly squareSize: number;
    readonly failures: readonly FrameFailure[];
  };
  /** The frames that went into the fit, in its order, each with what it contributed in words. */
  readonly frames: readonly {
    readonly index: number;
    readonly reason: string;
    readonly boards: readonly PosedBoard[];
  }[];
  /** The frames that could not be matched, and what matching has to say. */
  readonly match: {
    readonly failures: readonly FrameFailure[];
    readonly findings: readonly Finding[];
  };
  /** The publication's pose, if that variant is wanted. */
  readonly paper?: CameraFromLidar;
}

export function targetEstimate(
  fit: TargetFit,
  { method, features, frames, match, paper }: TargetOutcome,
): Estimate {
  const { state, freed, lens } = fit;
  const used = frames.filter((_, k) => !fit.outliers.includes(k));
  const outliers = fit.outliers.map((k) => ({
    index: frames[k].index,
    stage: "solving",
    reason: "it disagrees with the other frames; the target may have moved between image and scan",
  }));
  const covariance = allowForFlaws(fit.covariance, freed);
  const camera = paper ? features.camera : state.camera;
  return {
    method,
    variant: paper ? "paper" : "best",
    cameraFromLidar: paper ?? state.cameraFromLidar,
    camera,
    lens,
    // The papers give no uncertainty. Their error is that of `best` plus their distance from it.
    covariance: paper ? widen(covariance, poseDelta(state.cameraFromLidar, paper)) : covariance,
    frames: reportFrames(used, [...features.failures, ...match.failures, ...outliers]),
    findings: present([
      checkIntrinsics(features),
      checkAgreement({ used: used.length, others: outliers.length + match.failures.length }),
      checkReprojection(used.flatMap(({ boards }) => boards.map(({ rmsPixels }) => rmsPixels))),
      checkScale(freed, {
        ...features,
        boards: used.flatMap(({ boards }) => boards),
        measure: method === "trihedron" ? "the boards and target.floorOffset" : undefined,
      }),
      checkRangeOffset(freed),
      checkHiddenFlaw(freed, "the LiDAR's range offset and target.squareSize"),
      checkDisagreement(fit.inflation),
      ...match.findings,
      describeLens(camera, lens),
    ]),
  };
}
