/** Solves a target's problem, sets aside frames that do not belong, and checks the noise model. */
import { StageError } from "../errors.ts";
import { exceedsChance, sigmas } from "../estimation/covariance.ts";
import { type LeastSquaresSummary, levenbergMarquardt } from "../estimation/least_squares.ts";
import { indices, minBy, sum } from "../estimation/statistics.ts";
import { identity, poseDelta } from "../geometry/transform.ts";
import type { BoardPose, CornerMatches } from "../vision/board_pose.ts";
import type { LensEstimate } from "../vision/intrinsics.ts";
import { lensEstimate } from "../targets/chessboard/sighting.ts";
import { areFlawed, type FreedFit } from "./diagnosis.ts";
import {
  addFrame,
  type Corners,
  targetColumns,
  type TargetModel,
  targetProblem,
  type TargetState,
} from "./target_problem.ts";

export interface TargetFit {
  readonly state: TargetState;
  readonly covariance: number[][];
  /** The positions of the frames that were set aside. */
  readonly outliers: readonly number[];
  /** By what factor the sensors disagree beyond their noise; 1 if they clearly do not. */
  readonly inflation: number;
  readonly lens?: LensEstimate;
  readonly freed: FreedFit;
}

export type TargetStart =
  & Pick<TargetState, "poses" | "camera" | "cameraFromLidar">
  & Partial<TargetState>;

/** A board's corners with the noise that its own pose fit shows. */
export function weighCorners(
  { corners, rmsPixels }: BoardPose & { corners: CornerMatches },
): Corners {
  const count = corners.points.length;
  return { ...corners, sigma: Math.max(0.02, rmsPixels * Math.sqrt(count / (2 * count - 6))) };
}

export function stateOf({ faces }: TargetModel, start: TargetStart): TargetState {
  return {
    faces: faces.map(({ pose }) => pose),
    dummyFromCamera: identity(),
    rangeOffset: 0,
    boardScale: 1,
    ...start,
  };
}

function solve(model: TargetModel, start: TargetState): LeastSquaresSummary<TargetState> {
  return levenbergMarquardt(targetProblem(model), start, { tolerance: 1e-7 });
}

/** The sum of the squared residuals between the sensors, and how many there are beyond the pose's six. */
function misfit(
  model: TargetModel,
  state: TargetState,
  frames = indices(model.frames.length),
): { squares: number; freedom: number } {
  const squares: number[] = [];
  for (const frame of frames) {
    addFrame(model, state, {
      frame,
      shared: (residual) => squares.push(residual ** 2),
    });
  }
  return { squares: sum(squares), freedom: squares.length - 6 };
}

/** What tying the sensors together adds to the cost. Precise returns bend the camera's side too, so all of it counts. */
function tension(model: TargetModel, fit: LeastSquaresSummary<TargetState>): number {
  const loose = levenbergMarquardt(
    targetProblem({ ...model, inflation: 300 * (model.inflation ?? 1) }),
    fit.state,
    { tolerance: 1e-4, maxIterations: 6 },
  );
  return fit.cost - loose.cost;
}

/** The χ² of the best fit between the sensors, for comparing two readings of the same frames. */
export function crossSensorCost(model: TargetModel, start: TargetStart): number {
  return tension(model, solve(model, stateOf(model, start)));
}

/** Widens the LiDAR's noise until it explains the residuals, if these exceed chance. */
function solveHonestly(
  model: TargetModel,
  start: TargetState,
): LeastSquaresSummary<TargetState> & { model: TargetModel } {
  let fit = solve(model, start);
  let { inflation = 1 } = model;
  const { freedom } = misfit(model, fit.state);
  const excess = tension(model, fit);
  if (freedom > 0 && exceedsChance(excess, freedom)) {
    for (let round = 0, ratio = excess / freedom; round < 4 && ratio > 1.1; round++) {
      inflation *= Math.sqrt(ratio);
      fit = solve({ ...model, inflation }, fit.state);
      ratio = misfit({ ...model, inflation }, fit.state).squares / freedom;
    }
  }
  return { ...fit, model: { ...model, inflation } };
}

/** A frame is an outlier if the others fit this many times better without it. */
const OUTLIER_FACTOR = 2;

export function fitTarget(whole: TargetModel, start: TargetStart): TargetFit {
  let kept = indices(whole.frames.length);
  let fit = solveHonestly(whole, stateOf(whole, start));
  const outliers: number[] = [];
  while (
    fit.model.inflation! > OUTLIER_FACTOR && kept.length > 2 &&
    outliers.length + 1 <= whole.frames.length / 3
  ) {
    const { model, state } = fit;
    const worst = minBy(indices(kept.length), (k) => -misfit(model, state, [k]).squares)!;
    const fewer = { ...whole, frames: model.frames.toSpliced(worst, 1) };
    if (misfit(fewer, state).freedom < 4) break;
    const trial = solveHonestly(fewer, { ...state, poses: state.poses.toSpliced(worst, 1) });
    if (OUTLIER_FACTOR * trial.model.inflation! > model.inflation!) break;
    outliers.push(kept[worst]);
    [kept, fit] = [kept.toSpliced(worst, 1), trial];
  }

  const { model, state } = fit;
  const columns = targetColumns(model);
  const covariance = fit.covariance(columns.extrinsic);
  if (!covariance) throw new StageError("solving", "the measurements do not determine the pose");
  const freed = solveHonestly({ ...model, isFreed: true, inflation: 1 }, state);
  const { rangeOffset, boardScale } = freed.state;
  const [offsetSigma, scaleSigma] = sigmas(
    freed.covariance(columns.biases) ?? [[Infinity], [0, Infinity]],
  );
  return {
    state,
    covariance,
    outliers,
    inflation: model.inflation!,
    lens: lensEstimate(model.terms, fit.covariance([...columns.extrinsic, ...columns.lens])!),
    freed: {
      shift: poseDelta(state.cameraFromLidar, freed.state.cameraFromLidar),
      rangeOffset,
      boardScale,
      offsetSigma,
      scaleSigma,
      isFlawed: areFlawed(freed.covariance(columns.biases), [rangeOffset, boardScale - 1]),
    },
  };
}
