// Assertions on numbers, poses and derivatives.
import assert from "node:assert/strict";
import {
  type CameraFromLidar,
  degrees,
  formatPoseError,
  type LeastSquaresProblem,
  poseError,
} from "boresight";
import { mahalanobisSquared } from "../../lib/estimation/covariance.ts";
import { poseDelta } from "../../lib/geometry/transform.ts";
import type { Result } from "../../lib/quality/result.ts";

type Numbers = number | ArrayLike<Numbers>;

function flatten(value: Numbers): number[] {
  return typeof value === "number" ? [value] : Array.from(value).flatMap(flatten);
}

export function assertNear(actual: Numbers, expected: Numbers, tolerance: number, what = "") {
  const [a, b] = [flatten(actual), flatten(expected)];
  assert.equal(a.length, b.length, `${what}: lengths differ`);
  a.forEach((value, i) =>
    assert.ok(Math.abs(value - b[i]) <= tolerance, `${what}[${i}]: ${value} is not ${b[i]}`)
  );
}

export function assertBelow(value: number, limit: number, what = "") {
  assert.ok(value < limit, `${what}: ${value} is not below ${limit}`);
}

/** `limits` is degrees, then millimetres. */
export function assertPose(
  pose: CameraFromLidar,
  truth: CameraFromLidar,
  limits: [number, number],
) {
  const error = poseError(pose, truth);
  assert.ok(
    degrees(error.rotation) <= limits[0] && 1000 * error.translation <= limits[1],
    `${formatPoseError(error)} off; allowed ${limits[0]}°, ${limits[1]} mm`,
  );
}

/** Compares a problem's analytic Jacobian with central differences. */
export function assertJacobian<State>(
  problem: LeastSquaresProblem<State>,
  state: State,
  { step = 1e-6, tolerance = 1e-5 } = {},
) {
  const evaluate = (at: State) => {
    const residuals: number[] = [];
    const rows: Map<number, number>[] = [];
    problem.evaluate(at, (residual, columns, derivatives) => {
      assert.ok(columns.every((column, i) => i === 0 || column > columns[i - 1]), "columns ascend");
      residuals.push(residual);
      rows.push(new Map(columns.map((column, i) => [column, derivatives[i]])));
    });
    return { residuals, rows };
  };
  const { rows } = evaluate(state);
  assert.ok(rows.length > 0);
  for (let column = 0; column < problem.size; column++) {
    const [after, before] = [step, -step].map((amount) =>
      evaluate(problem.step(state, new Float64Array(problem.size).with(column, amount))).residuals
    );
    rows.forEach((row, i) => {
      // A pull towards wherever the state stands has a weight, and never a residual.
      if (row.size === 1 && row.has(column) && after[i] === 0 && before[i] === 0) return;
      const numeric = (after[i] - before[i]) / (2 * step);
      const size = Math.max(1, ...[...row.values()].map(Math.abs));
      assertNear(
        row.get(column) ?? 0,
        numeric,
        tolerance * size,
        `residual ${i}, column ${column}`,
      );
    });
  }
}

/** The truth lies in the result's 99.9 % region. */
export function assertHonest(
  { cameraFromLidar, covariance }: Pick<Result, "cameraFromLidar" | "covariance">,
  truth: CameraFromLidar,
) {
  assertBelow(
    mahalanobisSquared(covariance, poseDelta(cameraFromLidar, truth)),
    22.5,
    "χ² of the truth",
  );
}
