/**
 * A 2D LiDAR and a chessboard. `paper` is Zhang and Pless, "Extrinsic Calibration of a Camera and
 * Laser Range Finder", IROS 2004.
 */
import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { StageError } from "../../../errors.ts";
import { indices } from "../../../estimation/statistics.ts";
import { transpose } from "../../../geometry/matrix3.ts";
import { xyPlane } from "../../../geometry/plane.ts";
import { nearestRotation } from "../../../geometry/rotation.ts";
import { type CameraFromLidar, compose, identity } from "../../../geometry/transform.ts";
import { centroid, cross, type Vec3 } from "../../../geometry/vector.ts";
import type { Lens } from "../../../targets/chessboard/sighting.ts";
import { chooseFrames, type Estimate, type SolveOptions } from "../../../recording/estimate.ts";
import { type PointsOnPlane, refineOnPlanes } from "../../../fitting/plane_pose.ts";
import { targetEstimate } from "../../../fitting/target_estimate.ts";
import { fitTarget, type TargetStart, weighCorners } from "../../../fitting/target_fit.ts";
import type { TargetModel } from "../../../fitting/target_problem.ts";
import type { PlanarBoardFeatures } from "./extract.ts";
import { leeway, matchPlanarBoards, type PlanarBoardMatch, type PlanarBoardPair } from "./match.ts";

/** `n · (x r1 + y r2 + t) + d = 0` is linear in nine unknowns, and each board gives two equations. */
export function zhangPlessLinear(sets: readonly PointsOnPlane[]): CameraFromLidar {
  const rows = sets.flatMap(({ plane: { normal }, points }) =>
    points.map(([x, y]) => [x, y, 1].flatMap((factor) => normal.map((n) => factor * n)))
  );
  const svd = sets.length >= 5 ? new SingularValueDecomposition(rows) : undefined;
  if (!svd || svd.condition > 1e7) {
    throw new StageError(
      "solving",
      `the linear start needs five boards, tilted about both of their axes; ${sets.length} were found`,
    );
  }
  const h = svd.solve(
    Matrix.columnVector(sets.flatMap(({ plane, points }) => points.map(() => -plane.offset))),
  ).getColumn(0);
  const [r1, r2, translation] = [0, 3, 6].map((at): Vec3 => [h[at], h[at + 1], h[at + 2]]);
  return { rotation: nearestRotation(transpose([r1, r2, cross(r1, r2)])), translation };
}

function solveZhangPless(pairs: readonly PlanarBoardPair[]): CameraFromLidar {
  const sets = pairs.map(({ seen, scanned }) => ({
    plane: xyPlane(seen.cameraFromBoard),
    points: scanned.points,
  }));
  return refineOnPlanes(sets, zhangPlessLinear(sets));
}

export function planarBoardModel(
  { pairs, rough }: Pick<PlanarBoardMatch, "pairs" | "rough">,
  { camera, terms }: Lens,
): { model: TargetModel; start: TargetStart } {
  const model: TargetModel = {
    terms,
    faces: [{ pose: identity(), sigmas: indices(6).map(() => 1e-5) }],
    frames: pairs.map((pair) => [{
      face: 0,
      corners: weighCorners(pair.seen),
      returns: pair.scanned.summary,
      // All frames may cross their boards at the same height, so together they count as one.
      middle: { point: centroid(pair.scanned.ends), sigma: leeway(pair) * Math.sqrt(pairs.length) },
    }]),
  };
  const poses = pairs.map(({ seen }) =>
    compose(seen.cameraFromBoard, identity<"board", "target">())
  );
  return { model, start: { poses, camera, cameraFromLidar: rough } };
}

/** Finds the board's run in each scan, solves for the pose, and checks the fit. */
export function solvePlanarBoard(
  extracted: PlanarBoardFeatures,
  options: SolveOptions = {},
): Estimate {
  const features = chooseFrames(extracted, options);
  const { squareSize } = features.target;
  const match = matchPlanarBoards(features);
  const { pairs } = match;
  const { model, start } = planarBoardModel(match, features);
  const fit = fitTarget(model, start);
  const few = {
    level: "weak",
    reason:
      "A 2D scan gives two numbers per board, so fewer than six boards cannot check each other.",
  } as const;
  return targetEstimate(fit, {
    method: "board",
    features: { ...features, squareSize },
    match: { ...match, findings: [...match.findings, ...pairs.length < 6 ? [few] : []] },
    paper: options.variant === "paper"
      ? solveZhangPless(pairs.filter((_, k) => !fit.outliers.includes(k)))
      : undefined,
    frames: pairs.map(({ index, seen, scanned }) => ({
      index,
      boards: [seen],
      reason: `${seen.corners.points.length} corners; ${scanned.beams.length} returns`,
    })),
  });
}
