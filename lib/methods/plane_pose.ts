/** The pose that lays LiDAR points on the camera's planes, with every point counted alike. */
import { type LeastSquaresProblem, levenbergMarquardt } from "../estimation/least_squares.ts";
import { apply } from "../geometry/matrix3.ts";
import { type Plane, signedDistance } from "../geometry/plane.ts";
import { type CameraFromLidar, perturb, transformPoint } from "../geometry/transform.ts";
import { add, cross, type Vec3 } from "../geometry/vector.ts";

/** LiDAR points that should lie on a plane of the camera's. */
export interface PointsOnPlane {
  readonly plane: Plane<"camera">;
  readonly points: readonly Vec3[];
}

export function planeDistances(sets: readonly PointsOnPlane[], pose: CameraFromLidar): number[] {
  return sets.flatMap(({ plane, points }) =>
    points.map((point) => signedDistance(plane, transformPoint(pose, point)))
  );
}

export function planesProblem(
  sets: readonly PointsOnPlane[],
): LeastSquaresProblem<CameraFromLidar> {
  const columns = [0, 1, 2, 3, 4, 5], row = new Float64Array(6);
  return {
    size: 6,
    evaluate({ rotation, translation }, addResidual): void {
      for (const { plane, points } of sets) {
        row.set(plane.normal, 3);
        for (const point of points) {
          const arm = apply(rotation, point), byTurn = cross(arm, plane.normal);
          for (let i = 0; i < 3; i++) row[i] = byTurn[i];
          addResidual(signedDistance(plane, add(arm, translation)), columns, row);
        }
      }
    },
    step: perturb,
  };
}

export function refineOnPlanes(
  sets: readonly PointsOnPlane[],
  start: CameraFromLidar,
): CameraFromLidar {
  return levenbergMarquardt(planesProblem(sets), start).state;
}
