/** Monte Carlo studies: many seeded trials, each giving pose errors under some labels. */
import { BoresightError } from "../errors.ts";
import { Random } from "../estimation/random.ts";
import { mean, median } from "../estimation/statistics.ts";
import { type CameraFromLidar, type PoseError, poseError } from "../geometry/transform.ts";
import { norm } from "../geometry/vector.ts";
import type { Progress } from "../methods/recording.ts";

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
  readonly onProgress?: (progress: Progress) => void | Promise<void>;
}

/** Runs a solver and measures it against the truth. */
export function measure(
  { series, x, truth }: { series: string; x: number; truth: CameraFromLidar },
  solve: () => CameraFromLidar,
): Sample {
  let error: PoseError = { rotation: Infinity, translation: Infinity };
  try {
    error = poseError(solve(), truth);
  } catch (thrown) {
    if (!(thrown instanceof BoresightError)) throw thrown;
  }
  return { series, x, ...error, relativeTranslation: error.translation / norm(truth.translation) };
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
