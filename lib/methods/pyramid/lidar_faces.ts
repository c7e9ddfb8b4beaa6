/** Three planes in a handful of points, and the returns that belong to each. */
import { kmeans } from "ml-kmeans";
import type { Random } from "../../estimation/random.ts";
import { extent, indices, minBy, robustSigma, thin } from "../../estimation/statistics.ts";
import { type Plane, signedDistance } from "../../geometry/plane.ts";
import { distance, dot, norm, scale, type Vec3 } from "../../geometry/vector.ts";
import { cloudFromPoints, type PointCloud, pointsOf } from "../../lidar/cloud.ts";
import { type PlanePoint, sumUpReturns } from "../../lidar/flat_summary.ts";
import { findPlane, fitRangePlane } from "../../lidar/planes.ts";
import { apexOf, inOrder, pointedness } from "../../targets/pyramid/apex.ts";

export interface LidarFace {
  readonly points: PointCloud;
  /** Fitted with the error along the rays. */
  readonly plane: Plane<"lidar">;
  readonly rangeNoise: number;
  readonly summary: readonly PlanePoint[];
}

/** What the camera tells of the corner's shape. */
export interface CornerShape {
  readonly reach: number;
  readonly isConvex: boolean;
}

/** The paper's separation: the nearest k-means cluster of the ranges. It needs a clear, distant background. */
export function nearestCluster(cloud: PointCloud, reach: number): Vec3[] {
  const points = pointsOf(cloud);
  const ranges = thin(points, 2000).map(norm);
  const [low, high] = extent(ranges);
  const k = 4;
  if (ranges.length < k) return points;
  const initialization = indices(k).map((i) => [low + (high - low) * i / (k - 1)]);
  const [near, ...others] = kmeans(ranges.map((range) => [range]), k, { initialization }).centroids
    .flat().sort((a, b) => a - b);
  const far = others.find((centre) => centre > near + reach) ?? Infinity;
  return points.filter((point) => norm(point) < Math.min((near + far) / 2, near + 0.7 * reach));
}

/** The paper's planes: the best by RANSAC, then twice more without the inliers so far. */
export function threePlanes(
  points: readonly Vec3[],
  options: { threshold: number; random: Random; maxIterations?: number },
): Plane<"lidar">[] | undefined {
  const planes: Plane<"lidar">[] = [];
  for (let left = points; planes.length < 3;) {
    const found = left.length >= Math.max(5, 0.12 * points.length) && findPlane(left, options);
    if (!found) return undefined;
    planes.push(found.plane);
    left = left.filter((point) =>
      Math.abs(signedDistance(found.plane, point)) >= options.threshold
    );
  }
  return planes;
}

/** The face that a point's ray meets, and the point's range over the range of that meeting. */
export function faceMet(
  planes: readonly Plane<"lidar">[],
  point: Vec3,
  isConvex: boolean,
): { face: number; ratio: number } {
  let face = 0;
  let ratio = isConvex ? Infinity : -Infinity;
  for (let k = 0; k < 3; k++) {
    const share = -dot(planes[k].normal, point) / planes[k].offset;
    if (share < ratio === isConvex) [face, ratio] = [k, share];
  }
  return { face, ratio };
}

export function measureFace(points: readonly Vec3[]): LidarFace {
  const fitted = fitRangePlane(points, new Uint8Array(points.length));
  return {
    points: cloudFromPoints(points),
    plane: fitted.plane,
    rangeNoise: fitted.rangeNoise,
    summary: sumUpReturns(points, fitted, 3),
  };
}

/**
 * Gives each return to the face that its ray meets, and fits the faces again. Going by the ray
 * and not by the nearest plane keeps range noise from deciding, which would round the edges.
 */
export function settleFaces(
  points: readonly Vec3[],
  start: readonly Plane<"lidar">[],
  { reach, isConvex }: CornerShape,
  rounds: readonly number[],
): LidarFace[] | undefined {
  let planes = start;
  let faces: LidarFace[] = [];
  for (const limit of rounds) {
    if (!(pointedness(planes) > 0.01)) return undefined;
    const apex = apexOf(planes);
    const met = thin(points, limit).flatMap((point) => {
      const { face, ratio } = faceMet(planes, point, isConvex);
      const error = norm(point) * (1 - 1 / ratio);
      return ratio > 0 && Math.abs(error) < 0.4 * reach &&
          distance(scale(point, 1 / ratio), apex) < 1.2 * reach
        ? [{ point, face, error }]
        : [];
    });
    const gate = 3.5 * Math.max(5e-4, robustSigma(met.map(({ error }) => error)));
    const members = indices(3).map((k) =>
      met.filter(({ face, error }) => face === k && Math.abs(error) < gate).map(({ point }) =>
        point
      )
    );
    if (minBy(members, ({ length }) => length)!.length < 6) return undefined;
    faces = members.map(measureFace);
    planes = faces.map(({ plane }) => plane);
  }
  return faces.every(({ summary }) => summary.every(({ sigma }) => sigma > 0))
    ? inOrder(faces, ({ plane }) => plane)
    : undefined;
}
