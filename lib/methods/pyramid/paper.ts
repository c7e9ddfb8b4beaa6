/**
 * The triangular-pyramid method of Applied Sciences 11(2), 582, 2021 (doi 10.3390/app11020582).
 * Equation numbers are the paper's.
 */
import { mean, rms } from "../../estimation/statistics.ts";
import type { Camera } from "../../geometry/camera.ts";
import { apply } from "../../geometry/matrix3.ts";
import { fitPlane } from "../../geometry/plane.ts";
import { alignDirections } from "../../geometry/rotation.ts";
import { type CameraFromLidar, compose, invert } from "../../geometry/transform.ts";
import { centroid, subtract } from "../../geometry/vector.ts";
import { pointsOf } from "../../lidar/cloud.ts";
import { planeDistances, type PointsOnPlane, refineOnPlanes } from "../../fitting/plane_pose.ts";
import { apexFrame, apexOf } from "./apex.ts";
import { reprojectionErrors } from "../../targets/chessboard/sighting.ts";
import type { PyramidPair } from "./match.ts";

export interface PaperSolution {
  /** Equation 18 for one frame, or 21 for several. */
  readonly closedForm: CameraFromLidar;
  /** After equation 19 or 22. */
  readonly cameraFromLidar: CameraFromLidar;
}

export function faceCorrespondences(pairs: readonly PyramidPair[]): PointsOnPlane[] {
  return pairs.flatMap(({ seen, scanned }) =>
    scanned.map(({ points }, i) => ({ plane: seen.planes[i], points: pointsOf(points) }))
  );
}

/** The paper's closed form and its refinement. */
export function solvePyramidPaper(pairs: readonly PyramidPair[]): PaperSolution {
  const sets = faceCorrespondences(pairs);
  const planes = sets.map(({ points }) => fitPlane<"lidar">(points));
  let closedForm = compose(apexFrame(pairs[0].seen.planes), invert(apexFrame(planes.slice(0, 3))));
  if (pairs.length > 1) {
    const rotation = alignDirections(
      sets.map(({ plane }, i) => ({ from: planes[i].normal, to: plane.normal })),
    );
    const shifts = pairs.map(({ seen }, k) =>
      subtract(apexOf(seen.planes), apply(rotation, apexOf(planes.slice(3 * k, 3 * k + 3))))
    );
    closedForm = { rotation, translation: centroid(shifts) };
  }
  return { closedForm, cameraFromLidar: refineOnPlanes(sets, closedForm) };
}

/** Equation 24: the mean distance of the corners from their reprojections, in pixels. */
export function meanReprojectionError({ seen }: PyramidPair, camera: Camera): number {
  return mean(seen.faces.flatMap((face) => reprojectionErrors(camera, face)));
}

/** Equation 25: the root mean square distance of the returns from the camera's planes. */
export function pointToPlaneRms(
  pairs: readonly PyramidPair[],
  cameraFromLidar: CameraFromLidar,
): number {
  return rms(planeDistances(faceCorrespondences(pairs), cameraFromLidar));
}
