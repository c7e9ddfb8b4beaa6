/** Seeded RANSAC with MSAC scoring (Torr and Zisserman, 2000) and an adaptive stop. */
import { Random } from "./random.ts";

export interface RansacProblem<Model> {
  /** How many data there are. */
  readonly count: number;
  readonly sampleSize: number;
  /** Every model through a minimal sample; none if the sample is degenerate. */
  solve(sample: readonly number[]): readonly Model[];
  residual(model: Model, index: number): number;
  /** The sum of the squared residuals, each cut off at `threshold`, if it can be had sooner than one by one. It may stop once it passes `limit`. */
  cost?(model: Model, bounds: { threshold: number; limit: number }): number;
  /** A better model from all inliers. It is kept only if it scores better. */
  refit?(inliers: readonly number[], model: Model): Model;
}

export interface RansacOptions {
  /** The largest residual of an inlier. */
  readonly threshold: number;
  /** The probability of having drawn a sample of inliers alone, at which to stop. Default 0.999. */
  readonly confidence?: number;
  /** Default 1000. */
  readonly maxIterations?: number;
  readonly random?: Random;
}

export interface RansacResult<Model> {
  readonly model: Model;
  readonly inliers: number[];
  readonly iterations: number;
}

/**
 * The model with the least truncated squared error, or nothing if no sample gave one.
 *
 * ```ts
 * import { ransac } from "boresight/estimation";
 *
 * const values = [2.01, 1.98, 7, 2.02, -3];
 * const found = ransac<number>({
 *   count: values.length,
 *   sampleSize: 1,
 *   solve: ([i]) => [values[i]],
 *   residual: (level, i) => values[i] - level,
 * }, { threshold: 0.1 });
 * console.log(found?.inliers);
 * ```
 */
export function ransac<Model>(
  problem: RansacProblem<Model>,
  options: RansacOptions,
): RansacResult<Model> | undefined {
  const { threshold, confidence = 0.999, maxIterations = 1000, random = new Random() } = options;
  const { count, sampleSize } = problem;
  if (count < sampleSize) return undefined;
  let best: Model | undefined;
  let bestCost = Infinity;
  let inliers: number[] = [];

  const costOf = (model: Model, limit: number): number => {
    if (problem.cost) return problem.cost(model, { threshold, limit });
    let cost = 0;
    for (let i = 0; i < count && cost < limit; i++) {
      const residual = Math.abs(problem.residual(model, i));
      cost += residual < threshold ? residual * residual : threshold * threshold;
    }
    return cost;
  };
  const consider = (model: Model): boolean => {
    const cost = costOf(model, bestCost);
    if (!(cost < bestCost)) return false;
    [best, bestCost, inliers] = [model, cost, []];
    for (let i = 0; i < count; i++) {
      if (Math.abs(problem.residual(model, i)) < threshold) inliers.push(i);
    }
    return true;
  };

  let iterations = 0;
  for (let needed = maxIterations; iterations < needed; iterations++) {
    for (const model of problem.solve(random.sample(sampleSize, count))) {
      if (!consider(model) || inliers.length < sampleSize) continue;
      if (problem.refit && inliers.length > sampleSize) consider(problem.refit(inliers, model));
      const allInlierChance = (inliers.length / count) ** sampleSize;
      needed = Math.min(maxIterations, Math.log(1 - confidence) / Math.log1p(-allInlierChance));
    }
  }
  return best === undefined ? undefined : { model: best, inliers, iterations };
}
