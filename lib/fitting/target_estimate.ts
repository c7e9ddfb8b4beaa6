/** From the fit of a target to what `best` gives, with the checks that all such methods share. */
import type { Fit } from "../recording/estimate.ts";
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
import type { TargetFit } from "./target_fit.ts";

export interface TargetOutcome {
  readonly features: Lens & { readonly squareSize: number };
  /** The frames that went into the fit, in its order, each with what it contributed in words. */
  readonly frames: readonly {
    readonly index: number;
    readonly reason: string;
    readonly boards: readonly PosedBoard[];
  }[];
  /** How many frames could not be matched. */
  readonly unmatched: number;
  /** What to measure again if the scale is off. Default: the board. */
  readonly measure?: string;
}

export function describeTargetFit(
  fit: TargetFit,
  { features, frames, unmatched, measure }: TargetOutcome,
): Fit {
  const { state: { camera, cameraFromLidar }, freed, lens } = fit;
  const used = frames.filter((_, k) => !fit.outliers.includes(k));
  const outliers = fit.outliers.map((k) => ({
    index: frames[k].index,
    stage: "solving",
    reason: "it disagrees with the other frames; the target may have moved between image and scan",
  }));
  return {
    cameraFromLidar,
    camera,
    lens,
    covariance: allowForFlaws(fit.covariance, freed),
    frames: used,
    failures: outliers,
    findings: present([
      checkIntrinsics(features),
      checkAgreement({ used: used.length, others: outliers.length + unmatched }),
      checkReprojection(used.flatMap(({ boards }) => boards.map(({ rmsPixels }) => rmsPixels))),
      checkScale(freed, {
        ...features,
        boards: used.flatMap(({ boards }) => boards),
        measure,
      }),
      checkRangeOffset(freed),
      checkHiddenFlaw(freed, "the LiDAR's range offset and target.squareSize"),
      checkDisagreement(fit.inflation),
      describeLens(camera, lens),
    ]),
  };
}
