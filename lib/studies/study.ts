/** Monte Carlo studies: many seeded trials, each giving pose errors under some labels. */
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { orUndefined } from "../errors.ts";
import { Random } from "../estimation/random.ts";
import { indices } from "../estimation/statistics.ts";
import type { Sample } from "../figures/sample.ts";
import { flawlessBound } from "../fitting/expected.ts";
import type { Rig } from "../fitting/rig.ts";
import { type CameraFromLidar, perturb, poseError } from "../geometry/transform.ts";
import { norm } from "../geometry/vector.ts";
import type { Progress } from "../recording/recording.ts";
import { checkpoints } from "../recording/stopping.ts";
import type { Setup } from "../simulation/setup.ts";

export interface StudyOptions {
  /** Default 200. */
  readonly trials?: number;
  /** The number of the first trial, for running a study in parts. Default 0. */
  readonly firstTrial?: number;
  readonly seed?: number;
  /** Add a series `bound`, where the study has one: the errors of a solver that is on the Cramér-Rao bound. */
  readonly bound?: boolean;
  readonly onProgress?: (progress: Progress) => void | Promise<void>;
}

/** Runs a solver and measures it against the truth. */
export function measure(
  { series, x, truth }: { series: string; x: number; truth: CameraFromLidar },
  solve: () => CameraFromLidar,
): Sample {
  const error = orUndefined(() => poseError(solve(), truth)) ??
    { rotation: Infinity, translation: Infinity };
  return { series, x, ...error, relativeTranslation: error.translation / norm(truth.translation) };
}

/** Each trial has its own random stream, so its numbers do not depend on the others. */
export async function runStudy<Row>(
  task: string,
  trial: (random: Random, index: number) => readonly Row[] | Promise<readonly Row[]>,
  { trials = 200, firstTrial = 0, seed = 1, onProgress }: StudyOptions,
): Promise<Row[]> {
  const rows: Row[] = [];
  const checkpoint = checkpoints();
  for (let done = 0; done < trials; done++) {
    await onProgress?.({ task, done, total: trials });
    await checkpoint();
    rows.push(...await trial(new Random(seed, firstTrial + done), firstTrial + done));
  }
  await onProgress?.({ task, done: trials, total: trials });
  return rows;
}

/** Poses whose errors are drawn from a rig's Cramér-Rao bound, so that any average of them is the bound's. */
export function posesAtBound(rig: Rig, setup: Setup): CameraFromLidar[] {
  const covariance = boundOfRig(rig, setup);
  const factor = new CholeskyDecomposition(covariance).lowerTriangularMatrix;
  const random = new Random(1e12 * covariance[0][0]);
  return indices(20).map(() =>
    perturb(
      setup.cameraFromLidar,
      factor.mmul(Matrix.columnVector(indices(6).map(() => random.normal()))).getColumn(0),
    )
  );
}

/** The Cramér-Rao bound of a simulated rig: the corners have their true noise, and nothing else is wrong. */
export function boundOfRig(
  rig: Rig,
  { pixelNoise, lidar: { beamWidth, pattern } }: Setup,
): number[][] {
  const sigma = Math.max(LEAST_PIXEL_NOISE, pixelNoise);
  const views = rig.views.map((view) => ({
    ...view,
    corners: view.corners.map((own) => ({ ...own, sigma })),
  }));
  // A simulated beam tells whether its middle and each of its sides are on a stripe. That leaves three uniform errors.
  const half = Math.min(
    0.5,
    beamWidth / ("azimuthStep" in pattern ? pattern.azimuthStep : beamWidth) / 2,
  );
  const edge = Math.sqrt((2 * half ** 3 + (1 - 2 * half) ** 3) / 12);
  return flawlessBound({ ...rig, views }, { stripeEdge: edge });
}

const LEAST_PIXEL_NOISE = 1e-3;
