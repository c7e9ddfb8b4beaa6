import assert from "node:assert/strict";
import * as bs from "boresight";
import { EnvelopeMatrix } from "../../lib/estimation/envelope.ts";
import { indices, mean, otsu, rms } from "../../lib/estimation/statistics.ts";
import { assertBelow, assertNear } from "../support/assert.ts";

function lineProblem(points: number[][], loss?: bs.Loss): bs.LeastSquaresProblem<number[]> {
  return {
    size: 2,
    evaluate: ([a, b], add) => points.forEach(([x, y]) => add(a * x + b - y, [0, 1], [x, 1], loss)),
    step: ([a, b], delta) => [a + delta[0], b + delta[1]],
  };
}

Deno.test("random numbers repeat with their seed, and have the right moments", () => {
  const draw = (random: bs.Random) => indices(20_000).map(() => random.normal(2));
  const values = draw(new bs.Random(5));
  assert.deepEqual(values, draw(new bs.Random(5)));
  assert.notDeepEqual(values, draw(new bs.Random(5, 1)));
  assertNear([mean(values), rms(values)], [0, 2], 0.05);
});

Deno.test("Levenberg-Marquardt follows Rosenbrock's valley", () => {
  const { state, stopReason } = bs.levenbergMarquardt<number[]>(
    {
      size: 2,
      evaluate([x, y], add) {
        add(10 * (y - x * x), [0, 1], [-20 * x, 10]);
        add(1 - x, [0], [-1]);
      },
      step: ([x, y], delta) => [x + delta[0], y + delta[1]],
    },
    [-1.2, 1],
    { maxIterations: 200 },
  );
  assert.equal(stopReason, "converged");
  assertNear(state, [1, 1], 1e-8);
});

Deno.test("the covariance is the textbook's, and absent without full rank", () => {
  const fit = (xs: number[]) => bs.levenbergMarquardt(lineProblem(xs.map((x) => [x, x])), [0, 0]);
  assertNear(fit([0, 1, 2]).covariance([0, 1])!, [[1 / 2, -1 / 2], [-1 / 2, 5 / 6]], 1e-12);
  assert.equal(fit([1, 1, 1]).covariance([0, 1]), undefined);
});

Deno.test("robust losses resist an outlier", () => {
  const points = indices(20).map((x) => [x, x === 19 ? 500 : 2 * x + 1]);
  const miss = (loss?: bs.Loss) =>
    Math.abs(bs.levenbergMarquardt(lineProblem(points, loss), [1, 0]).state[0] - 2);
  assert.ok(miss() > 5);
  assertBelow(miss(bs.huber(1)), 0.05);
  assertBelow(miss(bs.cauchy(1)), 0.001);
});

Deno.test("RANSAC finds a plane among 60 % outliers, and stops early", () => {
  const random = new bs.Random(2);
  const points = indices(500).map((i): bs.Vec3 => [
    random.uniform(-1, 1),
    random.uniform(-1, 1),
    i < 200 ? 2 + random.normal(0.003) : random.uniform(0, 4),
  ]);
  const { plane, inliers } = bs.findPlane(points, { threshold: 0.01 })!;
  assertNear([...plane.normal, plane.offset], [0, 0, -1, 2], 0.003);
  assertNear(inliers.length, 200, 5);
  const problem = { count: 9, sampleSize: 1, solve: () => [0], residual: () => 0 };
  assert.equal(bs.ransac(problem, { threshold: 1 })!.iterations, 1);
});

Deno.test("the selected inverse of an arrow matrix equals its whole inverse", () => {
  const random = new bs.Random(4);
  const size = 40;
  const matrix = new EnvelopeMatrix(size);
  for (const i of indices(size)) {
    const first = i < 36 ? i - i % 12 : 0;
    const row = matrix.reach(i, first);
    for (let k = 0; k <= i - first; k++) row[k] = k === 0 ? 30 : random.uniform(-1, 1);
  }
  const factor = matrix.cholesky()!;
  const whole = factor.inverseBlock(indices(size));
  const selected = factor.selectedInverse();
  selected.rows.forEach((row, i) =>
    assertNear(row.slice(0, i + 1), whole[i].slice(0, i + 1).reverse().slice(0, row.length), 1e-14)
  );
  const [a, b] = [13, 38];
  assertNear(
    selected.quadraticForm([a, b], [2, 3]),
    4 * whole[a][a] + 12 * whole[a][b] + 9 * whole[b][b],
    1e-14,
  );
});

Deno.test("Otsu's threshold lies between two classes", () => {
  assertNear(otsu([1, 2, 3, 2, 20, 22]).threshold, 11.5, 1e-12);
});

Deno.test("a matrix of any envelope times its inverse is the identity", () => {
  const random = new bs.Random(5);
  for (const size of [1, 2, 7, 33]) {
    const matrix = new EnvelopeMatrix(size);
    for (const i of indices(size)) {
      const first = random.integer(i + 1);
      const row = matrix.reach(i, first);
      for (let k = 0; k <= i - first; k++) row[k] = k === 0 ? 40 : random.uniform(-1, 1);
    }
    const factor = matrix.cholesky()!;
    const inverse = factor.inverseBlock(indices(size));
    const selected = factor.selectedInverse();
    const entry = (i: number, j: number) => matrix.rows[Math.max(i, j)][Math.abs(i - j)] ?? 0;
    for (const i of indices(size)) {
      const product = inverse.map((column) =>
        column.reduce((total, value, k) => total + entry(i, k) * value, 0)
      );
      assertNear(product, indices(size).map((j) => +(i === j)), 1e-13);
      selected.rows[i].forEach((value, k) => assertNear(value, inverse[i][i - k], 1e-15));
    }
  }
});
