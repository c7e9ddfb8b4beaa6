/** The pose that lays LiDAR points on the camera's planes, with every point counted alike. */
import { type LeastSquaresProblem, levenbergMarquardt } from "../estimation/least_squares.ts";
import { type Plane, signedDistance } from "../geometry/plane.ts";
import { type CameraFromLidar, perturb, transformPoint } from "../geometry/transform.ts";
import type { Vec3 } from "../geometry/vector.ts";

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
  const columns = [0, 1, 2, 3, 4, 5];
  const row = new Float64Array(6);
  return {
    size: 6,
    evaluate(
      { rotation: [[r0, r1, r2], [r3, r4, r5], [r6, r7, r8]], translation },
      addResidual,
    ): void {
      for (const { plane, points } of sets) {
        const [a, b, c] = plane.normal;
        const offset = signedDistance(plane, translation);
        row.set(plane.normal, 3);
        for (let k = 0; k < points.length; k++) {
          const p = points[k];
          const x = r0 * p[0] + r1 * p[1] + r2 * p[2];
          const y = r3 * p[0] + r4 * p[1] + r5 * p[2];
          const z = r6 * p[0] + r7 * p[1] + r8 * p[2];
          row[0] = y * c - z * b;
          row[1] = z * a - x * c;
          row[2] = x * b - y * a;
          addResidual(a * x + b * y + c * z + offset, columns, row);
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
