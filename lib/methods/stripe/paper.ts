/**
 * Naroditsky, Patterson and Daniilidis, "Automatic Alignment of a Camera with a Line Scan LIDAR
 * System", ICRA 2011. RANSAC over the minimal solver is in `match.ts`; this is the step after it.
 */
import { type PointsOnPlane, refineOnPlanes } from "../../fitting/plane_pose.ts";
import { type Camera, unproject } from "../../geometry/camera.ts";
import type { CameraFromLidar } from "../../geometry/transform.ts";
import { perpendiculars } from "../../geometry/vector.ts";
import type { StripeMatch } from "./match.ts";
import type { PointOnPlane } from "./minimal.ts";

/** The paper's constraints: the upper edge of each stripe. A clicked pixel is two planes. */
export function stripeCorrespondences(
  pairs: StripeMatch["pairs"],
  camera: Camera,
): PointsOnPlane[] {
  return pairs.flatMap((pair): PointsOnPlane[] =>
    "pixel" in pair
      ? perpendiculars(unproject(camera, pair.pixel)!).map((normal) => ({
        plane: { normal, offset: 0 },
        points: [[...pair.point, 0]],
      }))
      : [{
        plane: { normal: pair.seen.edges[0].normal, offset: 0 },
        points: [pair.scanned.edges[0]],
      }]
  );
}

/** Matched frames as input for the minimal solvers. */
export function stripeConstraints({ pairs }: StripeMatch, camera: Camera): PointOnPlane[] {
  return stripeCorrespondences(pairs, camera).map(({ plane: { normal }, points: [[x, y]] }) => ({
    point: [x, y],
    normal,
  }));
}

/** RANSAC's best hypothesis, refined on all its inliers. */
export function solveStripePaper(
  { pairs, rough: initialPose }: StripeMatch,
  camera: Camera,
): CameraFromLidar {
  return refineOnPlanes(stripeCorrespondences(pairs, camera), initialPose);
}
