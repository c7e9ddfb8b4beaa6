/** Maximises a smooth function that is no sum of squares, by L-BFGS. */

/** The first step's length, in the units of `lengthOf`: half of where the function is smooth. */
const FIRST_STEP = 0.5;
/** The line search divides the step by this until the value rises. */
const BACKTRACK_FACTOR = 3;
/** The past steps that approximate the Hessian. Between 3 and 20 is usual (Nocedal and Wright). */
const HISTORY_SIZE = 8;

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
  const history: { step: Float64Array; gradientDrop: Float64Array; curvature: number }[] = [];
  for (let iteration = 0; iteration < maxIterations; iteration++) {
    // The two-loop recursion (Nocedal and Wright, algorithm 7.4).
    let direction: Float64Array = gradient;
    const alphas = history.toReversed().map(({ step, gradientDrop, curvature }) => {
      const alpha = dot(step, direction) / curvature;
      direction = addScaled(direction, gradientDrop, -alpha);
      return alpha;
    }).reverse();
    const last = history.at(-1);
    const preconditioned = problem.precondition(direction);
    const gain = last
      ? last.curvature / dot(last.gradientDrop, problem.precondition(last.gradientDrop))
      : FIRST_STEP / problem.lengthOf(preconditioned);
    direction = preconditioned.map((part) => part * gain);
    history.forEach(({ step, gradientDrop, curvature }, k) => {
      direction = addScaled(direction, step, alphas[k] - dot(gradientDrop, direction) / curvature);
    });

    // Backtracking line search.
    const length = problem.lengthOf(direction);
    const nextGradient = new Float64Array(x.length);
    let stepSize = Math.min(1, 1 / length);
    let nextValue = -Infinity;
    for (; stepSize * length > tolerance; stepSize /= BACKTRACK_FACTOR) {
      nextValue = problem.evaluate(addScaled(x, direction, stepSize), nextGradient);
      if (nextValue > value) break;
    }
    if (!(nextValue > value)) break;
    const step = direction.map((part) => part * stepSize);
    const gradientDrop = addScaled(gradient, nextGradient, -1);
    const curvature = dot(step, gradientDrop);
    // A step without positive curvature would make the approximation indefinite, so start afresh.
    if (curvature > 0) history.push({ step, gradientDrop, curvature });
    else history.length = 0;
    if (history.length > HISTORY_SIZE) history.shift();
    [x, gradient, value] = [addScaled(x, step, 1), nextGradient, nextValue];
  }
  return { x, value };
}
