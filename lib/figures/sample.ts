/** A point of an error curve. */
import { mean, median } from "../estimation/statistics.ts";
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
