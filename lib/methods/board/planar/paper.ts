/** Zhang and Pless, "Extrinsic Calibration of a Camera and Laser Range Finder", IROS 2004. */
import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { StageError } from "../../../errors.ts";
import { type PointsOnPlane, refineOnPlanes } from "../../../fitting/plane_pose.ts";
import { transpose } from "../../../geometry/matrix3.ts";
import { xyPlane } from "../../../geometry/plane.ts";
import { nearestRotation } from "../../../geometry/rotation.ts";
import type { CameraFromLidar } from "../../../geometry/transform.ts";
import { cross, type Vec3 } from "../../../geometry/vector.ts";
import type { PlanarBoardPair } from "./match.ts";

/** Nine unknowns, at two equations a board. */
const MIN_BOARDS = 5;
/** Above this the linear system is taken as rank deficient: the boards' tilts are too alike. */
const MAX_CONDITION_NUMBER = 1e7;

/** `n · (x r1 + y r2 + t) + d = 0` is linear in nine unknowns, and each board gives two equations. */
export function zhangPlessLinear(sets: readonly PointsOnPlane[]): CameraFromLidar {
  const rows = sets.flatMap(({ plane: { normal }, points }) =>
    points.map(([x, y]) => [x, y, 1].flatMap((factor) => normal.map((n) => factor * n)))
  );
  const svd = sets.length >= MIN_BOARDS ? new SingularValueDecomposition(rows) : undefined;
  if (!svd || svd.condition > MAX_CONDITION_NUMBER) {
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

export function scanOnBoard({ seen, scanned }: PlanarBoardPair): PointsOnPlane {
  return { plane: xyPlane(seen.cameraFromBoard), points: scanned.points };
}

/** The linear solution, then the least sum of squared distances from the boards' planes. */
export function solveZhangPless(pairs: readonly PlanarBoardPair[]): CameraFromLidar {
  const sets = pairs.map(scanOnBoard);
  return refineOnPlanes(sets, zhangPlessLinear(sets));
}
