/**
 * The triangular-pyramid method of Applied Sciences 11(2), 582, 2021 (doi 10.3390/app11020582).
 * Equation numbers are the paper's.
 */
import { mean, rms } from "../../estimation/statistics.ts";
import { planeDistances, type PointsOnPlane, refineOnPlanes } from "../../fitting/plane_pose.ts";
import type { Camera } from "../../geometry/camera.ts";
import {
  addMatrices,
  apply,
  IDENTITY3,
  inverse,
  type Mat3,
  scaleMatrix,
  scatter,
} from "../../geometry/matrix3.ts";
import { fitPlane, signedDistance } from "../../geometry/plane.ts";
import { alignDirections } from "../../geometry/rotation.ts";
import { type CameraFromLidar, compose, invert } from "../../geometry/transform.ts";
import { addScaled, centroid, subtract, type Vec3 } from "../../geometry/vector.ts";
import { pointsOf } from "../../lidar/cloud.ts";
import { reprojectionErrors } from "../../targets/chessboard/sighting.ts";
import { apexFrame, apexOf } from "../../targets/pyramid/apex.ts";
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

/** Equation 22: with the rotation held, the distances from the planes are linear in the translation. */
function translationFor(sets: readonly PointsOnPlane[], rotation: Mat3): Vec3 {
  let information = scaleMatrix(IDENTITY3, 0);
  let rightHandSide: Vec3 = [0, 0, 0];
  for (const { plane, points } of sets) {
    const residual = signedDistance(plane, apply(rotation, centroid(points)));
    information = addMatrices(information, scatter([plane.normal], [0, 0, 0], [points.length]));
    rightHandSide = addScaled(rightHandSide, plane.normal, -points.length * residual);
  }
  return apply(inverse(information), rightHandSide);
}

/** The paper's closed form and its refinement: section 3.2.2 for one frame, and 3.2.3 for several. */
export function solvePyramidPaper(pairs: readonly PyramidPair[]): PaperSolution {
  const sets = faceCorrespondences(pairs);
  const planes = sets.map(({ points }) => fitPlane<"lidar">(points));
  if (pairs.length === 1) {
    // Equation 18 joins the two sensors' apex frames. Equation 19 then moves R and T together.
    const closedForm = compose(apexFrame(pairs[0].seen.planes), invert(apexFrame(planes)));
    return { closedForm, cameraFromLidar: refineOnPlanes(sets, closedForm) };
  }
  // Equation 21 gives R from the normals alone. Equation 22 then gives T, and leaves R as it is.
  const rotation = alignDirections(
    sets.map(({ plane }, i) => ({ from: planes[i].normal, to: plane.normal })),
  );
  const apexShifts = pairs.map(({ seen }, k) =>
    subtract(apexOf(seen.planes), apply(rotation, apexOf(planes.slice(3 * k, 3 * k + 3))))
  );
  return {
    closedForm: { rotation, translation: centroid(apexShifts) },
    cameraFromLidar: { rotation, translation: translationFor(sets, rotation) },
  };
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
