/** A point of an error curve. */
import { Random } from "../estimation/random.ts";
import { indices, mean, median, rms } from "../estimation/statistics.ts";
import type { PoseError } from "../geometry/transform.ts";

/** The error of one solver at one setting in one trial. It is infinite if the solver gave up. */
export interface Sample extends PoseError {
  /** Which curve it belongs to. */
  readonly series: string;
  /** Where on the curve. */
  readonly x: number;
  /** The translation's error over the true translation's length. */
  readonly relativeTranslation: number;
}

/** The median counts a failed trial as infinitely wrong. The mean and the root mean square leave it out. */
export type Average = "median" | "mean" | "rms";

function averageOf(values: readonly number[], kind: Average): number {
  if (kind === "median") return median(values);
  return (kind === "mean" ? mean : rms)(values.filter(Number.isFinite));
}

/** Enough to give a standard error to a tenth of itself. */
const RESAMPLINGS = 100;

/** How much an average would vary between repeats of the study, by the bootstrap. */
export function standardError(values: readonly number[], kind: Average): number {
  const random = new Random();
  const solved = values.filter(Number.isFinite);
  const draws = indices(solved.length > 1 ? RESAMPLINGS : 0).map(() =>
    averageOf(solved.map(() => solved[random.integer(solved.length)]), kind)
  );
  const centre = mean(draws);
  return rms(draws.map((value) => value - centre));
}

/** One sample per series and setting, holding the average over the trials. */
export function averages(samples: readonly Sample[], kind: Average = "median"): Sample[] {
  const average = (values: number[]): number => averageOf(values, kind);
  return [...Map.groupBy(samples, ({ series, x }) => `${series}\n${x}`).values()].map((group) => ({
    series: group[0].series,
    x: group[0].x,
    rotation: average(group.map((sample) => sample.rotation)),
    translation: average(group.map((sample) => sample.translation)),
    relativeTranslation: average(group.map((sample) => sample.relativeTranslation)),
  }));
}
