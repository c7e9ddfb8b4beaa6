/**
 * Pools frames that each measure the same parameters. Real frames disagree by more than their own
 * noise explains, so that excess is estimated too (restricted maximum likelihood), and frames that
 * disagree by far more still are set aside (Rosner's many-outlier procedure).
 */
import { inverted, plus, product, type Rows, transposed } from "./small_matrix.ts";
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

export interface Pooled {
  /** One standard deviation per group. */
  readonly excess: number[];
  /** The positions of the measurements that do not fit. */
  readonly outliers: number[];
}

interface Weighted {
  readonly values: Rows;
  readonly jacobian: Rows;
  readonly covariance: Rows;
  readonly weight: Rows;
  /** `weight · jacobian`. */
  readonly gain: Rows;
  readonly information: Rows;
  readonly pull: Rows;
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
  const covariance = one.covariance.map((row) => [...row]);
  const { jacobian } = one;
  groups.forEach(({ rows }, g) => {
    for (const i of rows) covariance[i][i] += excess[g] ** 2;
  });
  const values = one.values.map((value) => [value]);
  const weight = inverted(covariance);
  const gain = product(weight, jacobian);
  const turned = transposed(gain);
  return {
    values,
    jacobian,
    covariance,
    weight,
    gain,
    information: product(turned, jacobian),
    pull: product(turned, values),
  };
}

function total(parts: readonly Rows[]): Rows {
  return parts.reduce((sum, part) => plus(sum, part));
}

function fitExcess(
  measurements: readonly Measurement[],
  groups: readonly ExcessGroup[],
  start: readonly number[],
): number[] {
  let excess = [...start];
  for (let iteration = 0; iteration < 30; iteration++) {
    const all = measurements.map((one) => weigh(one, groups, excess));
    const spread = inverted(total(all.map((one) => one.information)));
    const delta = product(spread, total(all.map((one) => one.pull)));
    const squares = groups.map(() => 0);
    const freedom = groups.map(() => 0);
    for (const { values, weight, gain } of all) {
      const pulls = plus(product(weight, values), product(gain, delta), -1);
      const absorbed = product(gain, spread);
      groups.forEach(({ rows }, g) => {
        for (const i of rows) {
          squares[g] += pulls[i][0] ** 2;
          freedom[g] += weight[i][i];
          for (let j = 0; j < gain[i].length; j++) freedom[g] -= absorbed[i][j] * gain[i][j];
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
  const information = total(all.map((one) => one.information));
  const pull = total(all.map((one) => one.pull));
  return all.map((one) => {
    const spread = inverted(plus(information, one.information, -1));
    const reach = product(one.jacobian, spread);
    const miss = plus(one.values, product(reach, plus(pull, one.pull, -1)), -1);
    const expected = plus(product(reach, transposed(one.jacobian)), one.covariance);
    return product(transposed(miss), product(inverted(expected), miss))[0][0];
  });
}

export function poolMeasurements(
  measurements: readonly Measurement[],
  groups: readonly ExcessGroup[],
): Pooled {
  let kept = indices(measurements.length);
  const pick = (chosen: readonly number[]): Measurement[] => chosen.map((i) => measurements[i]);
  const distances = (chosen: readonly number[], excess: readonly number[]): number[] =>
    heldOutDistances(pick(chosen).map((one) => weigh(one, groups, excess)));
  let excess = fitExcess(measurements, groups, groups.map(({ usual }) => 20 * usual));
  let pool: Pooled = { excess, outliers: [] };
  // An outlier inflates the excess and so hides itself and others. So the worst frames are taken
  // out one by one, and all up to the last that stands out from the remainder are rejected.
  const removed: number[] = [];
  const most = Math.min(measurements.length / 3, 6);
  while (kept.length > 3 && removed.length + 1 <= most) {
    const before = distances(kept, excess);
    const worst = minBy(indices(kept.length), (k) => -before[k])!;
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
