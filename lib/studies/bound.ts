/**
 * The Cramér-Rao bound of a simulated plan: the inverse of the Fisher information of `best`'s own
 * model, at the true pose and with the true noise. An edge that lies anywhere between two beams
 * counts as Gaussian with the same variance.
 */
import { StageError } from "../errors.ts";
import { type LeastSquaresProblem, levenbergMarquardt } from "../estimation/least_squares.ts";
import { Random } from "../estimation/random.ts";
import { indices } from "../estimation/statistics.ts";
import { scaleMatrix } from "../geometry/matrix3.ts";
import type { PlanePoint } from "../lidar/flat_summary.ts";
import { assignBoundary, assignPattern, withNoise } from "../methods/board/crossings.ts";
import type { BoardFeatures } from "../methods/board/extract.ts";
import {
  BIAS_PRIORS,
  jointColumns,
  jointProblem,
  NO_BIASES,
} from "../methods/board/joint_problem.ts";
import { boardFromLidar } from "../methods/board/pairing.ts";
import { planarBoardModel } from "../methods/board/planar/solve.ts";
import { pyramidModel } from "../methods/pyramid/best.ts";
import { matchPyramids } from "../methods/pyramid/match.ts";
import { stripeProblem, weigh } from "../methods/stripe/best.ts";
import type { StripeFeatures } from "../methods/stripe/extract.ts";
import { ordered } from "../methods/stripe/match.ts";
import { stateOf, type TargetStart } from "../fitting/target_fit.ts";
import { targetColumns, type TargetModel, targetProblem } from "../fitting/target_problem.ts";
import { trihedronModel } from "../methods/trihedron/best.ts";
import { matchCorners } from "../methods/trihedron/match.ts";
import { simulateFeatures } from "./designs.ts";
import type { Setup, TargetPose } from "../simulation/setup.ts";
import type { AnyFeatures } from "../calibrate.ts";

function covarianceAt<State>(
  problem: LeastSquaresProblem<State>,
  state: State,
  columns: readonly number[],
): number[][] {
  const covariance = levenbergMarquardt(problem, state, { maxIterations: 0 }).covariance(columns);
  if (!covariance) throw new StageError("planning", "these poses do not determine the extrinsic");
  return covariance;
}

/** A fitted line or face, with the true noise in place of the one it measured. */
function trueNoise<Fitted extends { rangeNoise: number; summary: readonly PlanePoint[] }>(
  fitted: Fitted,
  { lidar }: Setup,
): Fitted {
  const factor = Math.max(1e-4, lidar.rangeNoise) / fitted.rangeNoise;
  return {
    ...fitted,
    summary: fitted.summary.map(({ point, sigma }) => ({ point, sigma: factor * sigma })),
  };
}

function ofTarget(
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

function ofBoard(
  features: BoardFeatures,
  { camera, cameraFromLidar, pixelNoise, lidar }: Setup,
): number[][] {
  const pairs = features.frames.map(({ index, seen, candidates }) => ({
    index,
    seen,
    scanned: candidates[0],
  }));
  const poses = pairs.map((pair) => ({
    cameraFromBoard: pair.seen.cameraFromBoard,
    boardFromLidar: boardFromLidar(pair, cameraFromLidar),
  }));
  const frames = pairs.map((pair, k) => {
    const at = { pose: poses[k].boardFromLidar, biases: NO_BIASES };
    const { surface } = pair.scanned;
    return {
      pair,
      cornerSigma: Math.max(1e-3, pixelNoise),
      surface: {
        ...surface,
        whitener: scaleMatrix(
          surface.whitener,
          surface.rangeNoise / Math.max(1e-4, lidar.rangeNoise),
        ),
      },
      planeInflation: 1,
      crossings: withNoise([...assignBoundary(pair, at, 0.1), ...assignPattern(pair, at)], 1e-4),
      give: indices(6).map(() => 1e-5),
    };
  });
  const model = { terms: [], frames, priors: BIAS_PRIORS };
  const problem = jointProblem(model);
  const { pose } = jointColumns(model);
  const evaluate: typeof problem.evaluate = (state, add) => {
    problem.evaluate(state, (_, columns, derivatives) => add(0, columns, derivatives));
    for (const column of pose) add(0, [column], [1 / 0.5]);
  };
  return covarianceAt({ ...problem, evaluate }, {
    frames: poses,
    biases: NO_BIASES,
    cameraFromLidar,
    camera,
  }, pose);
}

function ofStripe({ frames }: StripeFeatures, setup: Setup): number[][] {
  const { camera, cameraFromLidar } = setup;
  const weighted = frames.flatMap((frame) => {
    if ("pixel" in frame) return [];
    const [scanned] = frame.scanned;
    const pair = {
      ...frame,
      seen: frame.seen[0],
      scanned: { ...scanned, line: trueNoise(scanned.line, setup) },
    };
    return [
      weigh(ordered(pair, cameraFromLidar), cameraFromLidar, {
        camera,
        blur: blurOf(setup, scanned.step),
      }),
    ];
  });
  return covarianceAt(stripeProblem(weighted, { reference: cameraFromLidar }), {
    cameraFromLidar,
    rangeOffset: 0,
    zoom: 1,
    bend: 0,
  }, indices(6));
}

/** In beam steps. A simulated beam tells whether its middle and each of its sides are on the stripe. */
function blurOf({ lidar: { beamWidth } }: Setup, step: number): number {
  const half = Math.min(0.5, beamWidth / step / 2);
  return Math.sqrt((2 * half ** 3 + (1 - 2 * half) ** 3) / 12);
}

/** The least covariance of (ω, δt) that an unbiased solver can have from some poses of the target. */
export function cramerRaoBound(
  setup: Setup,
  poses: readonly TargetPose[],
  random: Random = new Random(),
): number[][] {
  return boundOf(simulateFeatures(setup, poses, random), setup);
}

/** The same for features that were simulated with a setup. */
export function boundOf(
  simulated: Exclude<AnyFeatures, { kind: "road" }>,
  setup: Setup,
): number[][] {
  const { cameraFromLidar: rough } = setup;
  const features = { ...simulated, initial: { cameraFromLidar: rough } };
  if (features.frames.length === 0) {
    throw new StageError("planning", features.failures[0]?.reason ?? "there are no poses");
  }
  switch (features.kind) {
    case "board":
      return ofBoard(features, setup);
    case "stripe":
      return ofStripe(features, setup);
    case "planar board": {
      const pairs = features.frames.map(({ index, seen, candidates }) => ({
        index,
        seen,
        scanned: trueNoise(candidates.at(-1)!, setup),
      }));
      return ofTarget(planarBoardModel({ pairs, rough }, features), setup);
    }
    case "pyramid": {
      const pairs = matchPyramids(features).pairs.map((pair) => ({
        ...pair,
        scanned: pair.scanned.map((face) => trueNoise(face, setup)),
      }));
      return ofTarget(pyramidModel({ pairs, rough }, features), setup);
    }
    case "trihedron": {
      const pairs = matchCorners(features).pairs.map((pair) => ({
        ...pair,
        lines: pair.lines.map((line) => trueNoise(line, setup)),
      }));
      return ofTarget(trihedronModel({ pairs, rough }, features), setup);
    }
  }
}
