/** Monte Carlo studies: many seeded trials, each giving pose errors under some labels. */
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { orUndefined } from "../errors.ts";
import { Random } from "../estimation/random.ts";
import { indices, mean, median } from "../estimation/statistics.ts";
import { type CameraFromLidar, perturb, type PoseError, poseError } from "../geometry/transform.ts";
import { norm } from "../geometry/vector.ts";
import type { Progress } from "../recording/recording.ts";
import { boundOf } from "./bound.ts";
import type { AnyFeatures } from "../calibrate.ts";
import type { Setup } from "../simulation/setup.ts";

/** The error of one solver at one setting in one trial. It is infinite if the solver gave up. */
export interface Sample extends PoseError {
  /** Which curve it belongs to. */
  readonly series: string;
  /** Where on the curve. */
  readonly x: number;
  /** The translation's error over the true translation's length. */
  readonly relativeTranslation: number;
}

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

/** Poses whose errors are drawn from the Cramér-Rao bound of some features, so that any average of them is the bound's. */
export function posesAtBound(
  features: Exclude<AnyFeatures, { kind: "road" }>,
  setup: Setup,
): CameraFromLidar[] {
  if (features.frames.length === 0) return [];
  const covariance = boundOf(features, setup);
  const factor = new CholeskyDecomposition(covariance).lowerTriangularMatrix;
  const random = new Random(1e12 * covariance[0][0]);
  return indices(20).map(() =>
    perturb(
      setup.cameraFromLidar,
      factor.mmul(Matrix.columnVector(indices(6).map(() => random.normal()))).getColumn(0),
    )
  );
}

/** Each trial has its own random stream, so its numbers do not depend on the others. */
export async function runStudy<Row>(
  task: string,
  trial: (random: Random, index: number) => readonly Row[] | Promise<readonly Row[]>,
  { trials = 200, firstTrial = 0, seed = 1, onProgress }: StudyOptions,
): Promise<Row[]> {
  const rows: Row[] = [];
  for (let done = 0; done < trials; done++) {
    await onProgress?.({ task, done, total: trials });
    rows.push(...await trial(new Random(seed, firstTrial + done), firstTrial + done));
  }
  await onProgress?.({ task, done: trials, total: trials });
  return rows;
}

/** One sample per series and setting, holding the median over the trials, or else the mean of those that gave a result. */
export function averages(samples: readonly Sample[], kind: "median" | "mean" = "median"): Sample[] {
  const average = (values: number[]): number =>
    kind === "median" ? median(values) : mean(values.filter(Number.isFinite));
  return [...Map.groupBy(samples, ({ series, x }) => `${series}\n${x}`).values()].map((group) => ({
    series: group[0].series,
    x: group[0].x,
    rotation: average(group.map((sample) => sample.rotation)),
    translation: average(group.map((sample) => sample.translation)),
    relativeTranslation: average(group.map((sample) => sample.relativeTranslation)),
  }));
}
