/**
 * Kim and Ha, "Extrinsic Calibration of a Camera and a 2D LiDAR Using a Dummy Camera With IR Cut
 * Filter Removed", IEEE Access 2020: Hu's closed form, then refinement against the beam's trace.
 */
import { StageError } from "../../errors.ts";
import { type LeastSquaresProblem, levenbergMarquardt } from "../../estimation/least_squares.ts";
import { mean } from "../../estimation/statistics.ts";
import { planesProblem } from "../../fitting/plane_pose.ts";
import { fitLine, transformLine } from "../../geometry/line.ts";
import { apply } from "../../geometry/matrix3.ts";
import {
  type CameraFromLidar,
  compose,
  invert,
  meanPose,
  perturb,
  transformPoint,
} from "../../geometry/transform.ts";
import {
  add,
  cross,
  distance,
  dot,
  normalize,
  perpendiculars,
  scale,
  subtract,
  type Vec3,
} from "../../geometry/vector.ts";
import { NoResultError, type Solution } from "../../recording/estimate.ts";
import type { FrameFailure } from "../../recording/recording.ts";
import { controlPoints, solveHu } from "./hu.ts";
import { hasTrace, type TrihedronPair } from "./pair.ts";

/** Right, ahead and left of the optical axis, in radians (20°). */
const VALIDATION_BEARINGS = [-0.35, 0, 0.35];
/** Generous, since two lines constrain the pose weakly and convergence can be slow. */
const MAX_ITERATIONS = 200;

/** The steps of the paper's Tables 1 to 4. */
export const TRIHEDRON_STEPS = [
  "raw",
  "line-fitted",
  "refined in 3D",
  "refined in pixels",
] as const;
export type TrihedronStep = typeof TRIHEDRON_STEPS[number];

export interface PaperSolution {
  readonly cameraFromLidar: CameraFromLidar;
  /** The root mean square of what the refinement minimises: metres, or focal lengths. */
  readonly residual?: number;
}

/** The distances of the returns from the trace's lines, in an image plane at unit distance. */
export function pixelProblem(
  walls: readonly { normal: Vec3; points: readonly Vec3[] }[],
): LeastSquaresProblem<CameraFromLidar> {
  const columns = [0, 1, 2, 3, 4, 5];
  return {
    size: 6,
    evaluate({ rotation, translation }, addResidual): void {
      for (const { normal, points } of walls) {
        const line = scale(normal, 1 / Math.hypot(normal[0], normal[1]));
        for (const point of points) {
          const rotated = apply(rotation, point);
          const moved = add(rotated, translation);
          const value = dot(line, moved) / moved[2];
          const gradient = scale(subtract(line, [0, 0, value]), 1 / moved[2]);
          addResidual(value, columns, [...cross(rotated, gradient), ...gradient]);
        }
      }
    },
    step: perturb,
  };
}

/** One shot, up to one of the paper's steps. The refinements work in the dummy camera, then transfer. */
export function solveTrihedronPaper(
  { seen, dummy, lines, signs }: TrihedronPair,
  step: TrihedronStep = "refined in 3D",
): PaperSolution {
  const cornerFromLidar = solveHu(controlPoints(lines, { isRaw: step === "raw" }), signs);
  if (step === "raw" || step === "line-fitted") {
    return { cameraFromLidar: compose(seen.cameraFromCorner, cornerFromLidar) };
  }
  if (!dummy?.trace[0]) throw new StageError("trace", "this shot has no trace to refine against");

  const dummyFromCorner = dummy.corner.cameraFromCorner;
  const walls = [0, 1].map((face) => ({
    line: transformLine(dummyFromCorner, fitLine(dummy.trace[face]!.points)),
    points: lines[face].points,
  }));
  const problem = step === "refined in 3D"
    ? planesProblem(
      walls.flatMap(({ line, points }) =>
        perpendiculars(line.direction).map((normal) => ({
          plane: { normal, offset: -dot(normal, line.point) },
          points,
        }))
      ),
    )
    : pixelProblem(
      walls.map(({ line, points }) => ({
        normal: normalize(cross(line.point, line.direction)),
        points,
      })),
    );
  const { state, cost } = levenbergMarquardt(problem, compose(dummyFromCorner, cornerFromLidar), {
    maxIterations: MAX_ITERATIONS,
  });
  return {
    cameraFromLidar: compose(compose(seen.cameraFromCorner, invert(dummyFromCorner)), state),
    residual: Math.sqrt(cost / (walls[0].points.length + walls[1].points.length)),
  };
}

/** The paper's distances for validation, in metres. */
export const VALIDATION_RANGES: readonly number[] = [0.5, 1, 1.5, 2, 3, 4, 5];

/** The mean error of 21 points of the scan's plane: left, ahead and right at each of {@link VALIDATION_RANGES}. */
export function validationError(
  pose: CameraFromLidar,
  truth: CameraFromLidar,
  ranges = VALIDATION_RANGES,
): number {
  const [x, y] = truth.rotation[2];
  const ahead = Math.atan2(y, x);
  return mean(ranges.flatMap((range) =>
    VALIDATION_BEARINGS.map((bearing) => {
      const point: Vec3 = [range * Math.cos(ahead + bearing), range * Math.sin(ahead + bearing), 0];
      return distance(transformPoint(pose, point), transformPoint(truth, point));
    })
  ));
}

/** The paper solves each shot alone. Their mean is taken. */
export function meanOfShots(pairs: readonly TrihedronPair[]): Solution {
  const failures: FrameFailure[] = [];
  const poses = pairs.flatMap((pair) => {
    try {
      return [
        solveTrihedronPaper(pair, hasTrace(pair) ? "refined in 3D" : "line-fitted").cameraFromLidar,
      ];
    } catch (error) {
      if (!(error instanceof StageError)) throw error;
      failures.push({ index: pair.index, stage: error.stage, reason: error.problem });
      return [];
    }
  });
  if (poses.length === 0) throw new NoResultError(failures);
  return { cameraFromLidar: meanPose(poses), failures };
}
