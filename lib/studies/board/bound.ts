/** The Cramér-Rao bound of simulated features. */
import { indices } from "../../estimation/statistics.ts";
import { scaleMatrix } from "../../geometry/matrix3.ts";
import { assignBoundary, assignPattern, withNoise } from "../../methods/board/crossings.ts";
import type { BoardFeatures } from "../../methods/board/extract.ts";
import {
  BIAS_PRIORS,
  jointColumns,
  jointProblem,
  NO_BIASES,
} from "../../methods/board/joint_problem.ts";
import { boardFromLidar } from "../../methods/board/pairing.ts";
import type { Setup } from "../../simulation/setup.ts";
import { covarianceAt } from "../information.ts";

export function boardBound(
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
