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

/** Ranges are thinned to this many before k-means, for speed. */
const MAX_CLUSTERED_POINTS = 2000;
/** One cluster for the target, and several for a background at many depths. */
const RANGE_CLUSTERS = 4;
/** How far behind its cluster's centre the target may extend, as a share of its reach. */
const MAX_CLUSTER_DEPTH = 0.7;
/** Three points fix a plane, and two more check it. */
const MIN_PLANE_POINTS = 5;
/** With less than this share of the points left, there is no further face to find. */
const MIN_PLANE_SHARE = 0.12;
/** Below this determinant of the unit normals, three planes have no well-defined apex. */
const MIN_NORMALS_DETERMINANT = 0.01;
/** A return farther from its face along the ray, as a share of the reach, is background. */
const MAX_RANGE_ERROR = 0.4;
/** How far the faces extend from the apex, over the reach: a little beyond the chessboards. */
const MAX_APEX_DISTANCE = 1.2;
/** The outlier gate on range residuals, in robust standard deviations. */
const OUTLIER_SIGMAS = 3.5;
/** A floor on the range noise, in metres, so that the gate stays open on noiseless data. */
const MIN_RANGE_SIGMA = 5e-4;
/** Twice a plane's three parameters, so that the fit also gives a noise estimate. */
const MIN_FACE_POINTS = 6;

export interface LidarFace {
  readonly points: PointCloud;
  /** Fitted with the error along the rays. */
  readonly plane: Plane<"lidar">;
  readonly rangeNoise: number;
  readonly summary: readonly PlanePoint[];
}

/** What the camera tells of the corner's shape. */
export interface CornerShape {
  /** How far the chessboards extend from the apex, in metres. */
  readonly reach: number;
  readonly isConvex: boolean;
}

/** The paper's separation: the nearest k-means cluster of the ranges. It needs a clear, distant background. */
export function nearestCluster(cloud: PointCloud, reach: number): Vec3[] {
  const points = pointsOf(cloud);
  const ranges = thin(points, MAX_CLUSTERED_POINTS).map(norm);
  const [low, high] = extent(ranges);
  const k = RANGE_CLUSTERS;
  if (ranges.length < k) return points;
  const initialization = indices(k).map((i) => [low + (high - low) * i / (k - 1)]);
  const [near, ...others] = kmeans(ranges.map((range) => [range]), k, { initialization }).centroids
    .flat().sort((a, b) => a - b);
  const far = others.find((centre) => centre > near + reach) ?? Infinity;
  return points.filter((point) =>
    norm(point) < Math.min((near + far) / 2, near + MAX_CLUSTER_DEPTH * reach)
  );
}

/** The paper's planes: the best by RANSAC, then twice more without the inliers so far. */
export function threePlanes(
  points: readonly Vec3[],
  options: { threshold: number; random: Random; maxIterations?: number },
): Plane<"lidar">[] | undefined {
  const planes: Plane<"lidar">[] = [];
  for (let left = points; planes.length < 3;) {
    const found = left.length >= Math.max(MIN_PLANE_POINTS, MIN_PLANE_SHARE * points.length) &&
      findPlane(left, options);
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
 * Assigns each return to the face that its ray hits, and fits the faces again. Assigning it to the
 * nearest plane would let range noise decide, and round the edges. `rounds` holds the most points
 * to use in each round.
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
    if (!(pointedness(planes) > MIN_NORMALS_DETERMINANT)) return undefined;
    const apex = apexOf(planes);
    const hits = thin(points, limit).flatMap((point) => {
      const { face, ratio } = faceMet(planes, point, isConvex);
      const error = norm(point) * (1 - 1 / ratio);
      return ratio > 0 && Math.abs(error) < MAX_RANGE_ERROR * reach &&
          distance(scale(point, 1 / ratio), apex) < MAX_APEX_DISTANCE * reach
        ? [{ point, face, error }]
        : [];
    });
    const gate = OUTLIER_SIGMAS *
      Math.max(MIN_RANGE_SIGMA, robustSigma(hits.map(({ error }) => error)));
    const members = indices(3).map((k) =>
      hits.filter(({ face, error }) => face === k && Math.abs(error) < gate).map(({ point }) =>
        point
      )
    );
    if (minBy(members, ({ length }) => length)!.length < MIN_FACE_POINTS) return undefined;
    faces = members.map(measureFace);
    planes = faces.map(({ plane }) => plane);
  }
  return faces.every(({ summary }) => summary.every(({ sigma }) => sigma > 0))
    ? inOrder(faces, ({ plane }) => plane)
    : undefined;
}
