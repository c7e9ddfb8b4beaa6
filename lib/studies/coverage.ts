/** Whether the stated uncertainty holds, and how near `best` comes to the bound. */
import { solveFeatures } from "../calibrate.ts";
import { BoresightError } from "../errors.ts";
import { mahalanobisSquared, type Spread, spreadOf } from "../estimation/covariance.ts";
import { mean, rms } from "../estimation/statistics.ts";
import { degrees } from "../geometry/angle.ts";
import { poseDelta, type PoseError, poseError } from "../geometry/transform.ts";
import type { Setup, TargetKind } from "../simulation/setup.ts";
import { cramerRaoBound } from "./bound.ts";
import { randomPoses, simulateFeatures } from "./designs.ts";
import { designOf } from "./registry.ts";
import { runStudy, type StudyOptions } from "./study.ts";

export interface CoverageTrial {
  readonly kind: TargetKind;
  readonly error: PoseError;
  /** The root of the bound's trace. */
  readonly bound: Spread;
  /** The truth's squared Mahalanobis distance under the stated covariance. */
  readonly distance: number;
}

/** The 95 % point of χ² with six degrees of freedom. */
const REGION_95 = 12.592;

/** Each trial draws new poses and new noise. A trial without a result has infinite errors. */
export function coverageStudy(
  options: StudyOptions & { readonly setup: Setup; readonly poses?: number },
): Promise<CoverageTrial[]> {
  const { setup, poses: count = designOf(setup.kind).usualPoses } = options;
  const { kind, cameraFromLidar: truth } = setup;
  return runStudy(`Coverage of ${kind}`, (random): CoverageTrial[] => {
    const poses = randomPoses(setup, count, random);
    try {
      const { cameraFromLidar, covariance } = solveFeatures(simulateFeatures(setup, poses, random));
      const bound = spreadOf(cramerRaoBound(setup, poses, random));
      return [{
        kind,
        bound,
        error: poseError(cameraFromLidar, truth),
        distance: mahalanobisSquared(covariance, poseDelta(cameraFromLidar, truth)),
      }];
    } catch (error) {
      if (!(error instanceof BoresightError)) throw error;
      return [{
        kind,
        bound: { rotation: NaN, translation: NaN },
        error: { rotation: Infinity, translation: Infinity },
        distance: Infinity,
      }];
    }
  }, options);
}

/** One row per method. A trial without a result counts against the coverage, and is left out of the errors. */
export function summariseCoverage(
  trials: readonly CoverageTrial[],
): Record<string, string | number>[] {
  return [...Map.groupBy(trials, ({ kind }) => kind)].map(([method, all]) => {
    const solved = all.filter(({ distance }) => distance < Infinity);
    const size = (of: "error" | "bound", part: keyof PoseError): number =>
      rms(solved.map((trial) => trial[of][part]));
    return {
      method,
      trials: all.length,
      "in the 95 % region (%)": 100 * mean(all.map(({ distance }) => distance < REGION_95 ? 1 : 0)),
      "RMS (°)": degrees(size("error", "rotation")),
      "bound (°)": degrees(size("bound", "rotation")),
      "RMS (mm)": 1000 * size("error", "translation"),
      "bound (mm)": 1000 * size("bound", "translation"),
    };
  });
}
