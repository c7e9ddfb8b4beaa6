/**
 * Pools frames that each measure the same parameters. Real frames disagree by more than their own
 * noise explains, so that excess is estimated too (restricted maximum likelihood), and frames that
 * disagree by far more still are set aside (Rosner's many-outlier procedure).
 */
import { inverse, Matrix } from "ml-matrix";
import { indices, minBy } from "./statistics.ts";

/** `values + jacobian δ` should be zero, up to `covariance` and the excess. */
export interface Measurement {
  readonly values: readonly number[];
  readonly jacobian: number[][];
  readonly covariance: number[][];
}

/** Some of each measurement's values that share one excess standard deviation. */
export interface ExcessGroup {
  readonly rows: readonly number[];
  /** What the excess is taken to be while there are too few frames to measure it. */
  readonly usual: number;
}

export interface Pool {
  /** One standard deviation per group. */
  readonly excess: number[];
  /** The positions of the measurements that do not fit. */
  readonly outliers: number[];
}

interface Weighted {
  readonly values: Matrix;
  readonly jacobian: Matrix;
  readonly covariance: Matrix;
  readonly weight: Matrix;
  /** `weight · jacobian`. */
  readonly gain: Matrix;
  readonly information: Matrix;
  readonly pull: Matrix;
}

/** How many frames' worth of belief the usual excess gets. */
const PRIOR_FRAMES = 0.5;
/** The squared Mahalanobis distance of an outlier, when there are many frames to judge by. */
const OUTLIER_DISTANCE = 36;

function weigh(
  one: Measurement,
  groups: readonly ExcessGroup[],
  excess: readonly number[],
): Weighted {
  const covariance = new Matrix(one.covariance), jacobian = new Matrix(one.jacobian);
  groups.forEach(({ rows }, g) => {
    for (const i of rows) covariance.set(i, i, covariance.get(i, i) + excess[g] ** 2);
  });
  const values = Matrix.columnVector([...one.values]), weight = inverse(covariance);
  const gain = weight.mmul(jacobian), turned = gain.transpose();
  return {
    values,
    jacobian,
    covariance,
    weight,
    gain,
    information: turned.mmul(jacobian),
    pull: turned.mmul(values),
  };
}

function total(parts: readonly Matrix[]): Matrix {
  return parts.reduce((sum, part) => sum.add(part), Matrix.zeros(parts[0].rows, parts[0].columns));
}

function fitExcess(
  measurements: readonly Measurement[],
  groups: readonly ExcessGroup[],
  start: readonly number[],
): number[] {
  let excess = [...start];
  for (let iteration = 0; iteration < 30; iteration++) {
    const all = measurements.map((one) => weigh(one, groups, excess));
    const spread = inverse(total(all.map((one) => one.information)));
    const delta = spread.mmul(total(all.map((one) => one.pull)));
    const squares = groups.map(() => 0), freedom = groups.map(() => 0);
    for (const { values, weight, gain } of all) {
      const pulls = weight.mmul(values).sub(gain.mmul(delta)), absorbed = gain.mmul(spread);
      groups.forEach(({ rows }, g) => {
        for (const i of rows) {
          squares[g] += pulls.get(i, 0) ** 2;
          freedom[g] += weight.get(i, i);
          for (let j = 0; j < gain.columns; j++) freedom[g] -= absorbed.get(i, j) * gain.get(i, j);
        }
      });
    }
    const last = excess;
    excess = groups.map(({ usual }, g) =>
      Math.sqrt(
        (last[g] ** 4 * squares[g] + PRIOR_FRAMES * usual ** 2) /
          (last[g] ** 2 * Math.max(0, freedom[g]) + PRIOR_FRAMES),
      )
    );
    if (excess.every((value, g) => Math.abs(value / last[g] - 1) < 0.03)) break;
  }
  return excess;
}

/** Each measurement's squared Mahalanobis distance from what the others predict. */
function heldOutDistances(all: readonly Weighted[]): number[] {
  const information = total(all.map((one) => one.information)),
    pull = total(all.map((one) => one.pull));
  return all.map((one) => {
    const spread = inverse(Matrix.sub(information, one.information));
    const miss = Matrix.sub(one.values, one.jacobian.mmul(spread.mmul(Matrix.sub(pull, one.pull))));
    const expected = one.jacobian.mmul(spread).mmul(one.jacobian.transpose()).add(one.covariance);
    return miss.transpose().mmul(inverse(expected)).mmul(miss).get(0, 0);
  });
}

export function poolMeasurements(
  measurements: readonly Measurement[],
  groups: readonly ExcessGroup[],
): Pool {
  let kept = indices(measurements.length);
  const pick = (chosen: readonly number[]): Measurement[] => chosen.map((i) => measurements[i]);
  const distances = (chosen: readonly number[], excess: readonly number[]): number[] =>
    heldOutDistances(pick(chosen).map((one) => weigh(one, groups, excess)));
  let excess = fitExcess(measurements, groups, groups.map(({ usual }) => 20 * usual));
  let pool: Pool = { excess, outliers: [] };
  // An outlier inflates the excess and so hides itself and others. So the worst frames are taken
  // out one by one, and all up to the last that stands out from the remainder are rejected.
  const removed: number[] = [], most = Math.min(measurements.length / 3, 6);
  while (kept.length > 3 && removed.length + 1 <= most) {
    const before = distances(kept, excess), worst = minBy(indices(kept.length), (k) => -before[k])!;
    const rest = kept.toSpliced(worst, 1);
    excess = fitExcess(pick(rest), groups, excess);
    removed.push(kept[worst]);
    if (distances(kept, excess)[worst] > OUTLIER_DISTANCE * (1 + 8 / (rest.length - 1))) {
      pool = { excess, outliers: [...removed] };
    }
    kept = rest;
  }
  return pool;
}
