import assert from "node:assert/strict";
import * as bs from "boresight";
import { poolMeasurements } from "../../lib/estimation/pooling.ts";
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

Deno.test("pooling measures the frames' excess scatter and names the outlier", () => {
  const random = new bs.Random(4);
  const frames = indices(60).map((k) => ({
    values: [k === 7 ? 3 : random.normal(0.1)],
    jacobian: [[1]],
    covariance: [[1e-4]],
  }));
  const { excess, outliers } = poolMeasurements(frames, [{ rows: [0], usual: 0.01 }]);
  assert.deepEqual(outliers, [7]);
  assertNear(excess[0], 0.1, 0.02);
});

Deno.test("Otsu's threshold lies between two classes", () => {
  assertNear(otsu([1, 2, 3, 2, 20, 22]).threshold, 11.5, 1e-12);
});
