/** The closed form of Hu, Li, Wang and Li (2016): equations 7 to 12 of Kim and Ha. */
import { StageError } from "../../errors.ts";
import { apply } from "../../geometry/matrix3.ts";
import { alignDirections } from "../../geometry/rotation.ts";
import type { Transform } from "../../geometry/transform.ts";
import { centroid, distance, subtract, type Vec3 } from "../../geometry/vector.ts";
import { meet, type ScanLine } from "../../lidar/scan_lines.ts";
import { rawCorner } from "./scan_corner.ts";

export type CornerFromLidar = Transform<"target", "lidar">;

/** P1, P2 and P3: where the scan crosses the corner's x, y and z axes. `faces` are in the corner's order. */
export function controlPoints(
  [alongX, alongY, floor]: readonly ScanLine[],
  { isRaw = false }: { isRaw?: boolean } = {},
): Vec3[] {
  const cross = isRaw ? rawCorner : meet;
  return [cross(alongX, floor), cross(alongY, floor), cross(alongX, alongY)];
}

/**
 * Equations 10 to 12: each control point's squared distance from the corner's origin (its leg). The
 * axes are perpendicular, so each side of the points' triangle is the hypotenuse of two legs.
 */
export function squaredLegs(points: readonly Vec3[]): number[] {
  const opposite = points.map((_, i) => distance(points[(i + 1) % 3], points[(i + 2) % 3]) ** 2);
  return opposite.map((own) => (opposite[0] + opposite[1] + opposite[2]) / 2 - own);
}

/** The pose that puts each control point on its axis, at `legs` from the foot. */
export function poseFromLegs(
  points: readonly Vec3[],
  [x, y, z]: readonly number[],
): CornerFromLidar {
  const places: Vec3[] = [[x, 0, 0], [0, y, 0], [0, 0, z]];
  const [from, to] = [points, places].map(centroid);
  const rotation = alignDirections(
    points.map((point, i) => ({ from: subtract(point, from), to: subtract(places[i], to) })),
  );
  return { rotation, translation: subtract(to, apply(rotation, from)) };
}

/** `signs` tell on which half of its axis each control point lies. */
export function solveHu(
  points: readonly Vec3[],
  signs: readonly number[] = [1, 1, 1],
): CornerFromLidar {
  const squares = squaredLegs(points);
  const worst = squares.indexOf(Math.min(...squares));
  if (squares[worst] > 0) {
    return poseFromLegs(
      points,
      squares.map((square, i) => signs[i] * Math.sqrt(square)),
    );
  }
  throw new StageError(
    "closed form",
    `the roots are imaginary: λ${worst + 1}² is ${
      (1e6 * squares[worst]).toFixed(0)
    } mm², since noise has made the control points' triangle obtuse; ` +
      "move nearer, or tilt the LiDAR so that it crosses the edge higher above the floor",
  );
}
