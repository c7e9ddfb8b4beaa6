/** The parts that the methods' Cramér-Rao bounds share. */
import { StageError } from "../errors.ts";
import { type LeastSquaresProblem, levenbergMarquardt } from "../estimation/least_squares.ts";
import { stateOf, type TargetStart } from "../fitting/target_fit.ts";
import { targetColumns, type TargetModel, targetProblem } from "../fitting/target_problem.ts";
import type { PlanePoint } from "../lidar/flat_summary.ts";
import type { Setup } from "../simulation/setup.ts";

export function covarianceAt<State>(
  problem: LeastSquaresProblem<State>,
  state: State,
  columns: readonly number[],
): number[][] {
  const covariance = levenbergMarquardt(problem, state, { maxIterations: 0 }).covariance(columns);
  if (!covariance) throw new StageError("planning", "these poses do not determine the extrinsic");
  return covariance;
}

/** A fitted line or face, with the true noise in place of the one it measured. */
export function trueNoise<Fitted extends { rangeNoise: number; summary: readonly PlanePoint[] }>(
  fitted: Fitted,
  { lidar }: Setup,
): Fitted {
  const factor = Math.max(1e-4, lidar.rangeNoise) / fitted.rangeNoise;
  return {
    ...fitted,
    summary: fitted.summary.map(({ point, sigma }) => ({ point, sigma: factor * sigma })),
  };
}

export function boundOfTarget(
  { model, start }: { model: TargetModel; start: TargetStart },
  { pixelNoise, cameraFromLidar }: Setup,
): number[][] {
  const sigma = Math.max(1e-3, pixelNoise);
  const frames = model.frames.map((faces) =>
    faces.map((face) => ({
      ...face,
      corners: face.corners && { ...face.corners, sigma },
      dummyCorners: face.dummyCorners && { ...face.dummyCorners, sigma },
    }))
  );
  return covarianceAt(
    targetProblem({ ...model, frames }),
    stateOf(model, { ...start, cameraFromLidar }),
    targetColumns(model).extrinsic,
  );
}
