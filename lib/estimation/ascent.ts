/** Maximises a smooth function that is no sum of squares, by L-BFGS. */

export interface AscentProblem {
  /** The value at `x`. Its gradient is written to `gradient`. */
  evaluate(x: Float64Array, gradient: Float64Array): number;
  /** Roughly the inverse of the negated Hessian times a vector. Its scale does not matter. */
  precondition(gradient: Float64Array): Float64Array;
  /** The size of a step, where 1 is as far as the function can be trusted to be smooth. */
  lengthOf(step: Float64Array): number;
}

function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

function addScaled(a: Float64Array, b: Float64Array, factor: number): Float64Array {
  return a.map((value, i) => value + factor * b[i]);
}

/** Climbs from `start` until a step is shorter than `tolerance`, in the units of `lengthOf`. */
export function ascend(
  problem: AscentProblem,
  start: Float64Array,
  { tolerance = 0.01, maxIterations = 40 }: { tolerance?: number; maxIterations?: number } = {},
): { x: Float64Array; value: number } {
  let x = start;
  let gradient = new Float64Array(x.length);
  let value = problem.evaluate(x, gradient);
  const history: { step: Float64Array; fall: Float64Array; product: number }[] = [];
  for (let iteration = 0; iteration < maxIterations; iteration++) {
    let direction: Float64Array = gradient;
    const shares = history.toReversed().map(({ step, fall, product }) => {
      const share = dot(step, direction) / product;
      direction = addScaled(direction, fall, -share);
      return share;
    }).reverse();
    const last = history.at(-1);
    const raw = problem.precondition(direction);
    const gain = last
      ? last.product / dot(last.fall, problem.precondition(last.fall))
      : 0.5 / problem.lengthOf(raw);
    direction = raw.map((part) => part * gain);
    history.forEach(({ step, fall, product }, k) => {
      direction = addScaled(direction, step, shares[k] - dot(fall, direction) / product);
    });

    const length = problem.lengthOf(direction);
    const next = new Float64Array(x.length);
    let share = Math.min(1, 1 / length);
    let reached = -Infinity;
    for (; share * length > tolerance; share /= 3) {
      reached = problem.evaluate(addScaled(x, direction, share), next);
      if (reached > value) break;
    }
    if (!(reached > value)) break;
    const step = direction.map((part) => part * share);
    const fall = addScaled(gradient, next, -1);
    const product = dot(step, fall);
    if (product > 0) history.push({ step, fall, product });
    else history.length = 0;
    if (history.length > 8) history.shift();
    [x, gradient, value] = [addScaled(x, step, 1), next, reached];
  }
  return { x, value };
}
