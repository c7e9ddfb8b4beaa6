/** Finds the pyramid in a whole, cluttered cloud. */
import { StageError } from "../../errors.ts";
import { Random } from "../../estimation/random.ts";
import { indices, mean, median, thin } from "../../estimation/statistics.ts";
import { degrees, radians } from "../../geometry/angle.ts";
import { type Plane, projectOnPlane } from "../../geometry/plane.ts";
import { compose, invert, transformPoint } from "../../geometry/transform.ts";
import { distance, norm, type Vec3 } from "../../geometry/vector.ts";
import {
  type Box,
  cloudFromPoints,
  cropCloud,
  filterPoints,
  pointAt,
  type PointCloud,
  pointsOf,
} from "../../lidar/cloud.ts";
import { NeighbourGrid, rayMedians, voxelMeans } from "../../lidar/voxels.ts";
import { cornersInCamera } from "../../targets/chessboard/sighting.ts";
import { apexFrame, apexOf, foldAngles, turned } from "../../targets/pyramid/apex.ts";
import type { CameraPyramid } from "../../targets/pyramid/camera_pyramid.ts";
import {
  faceMet,
  type LidarFace,
  nearestCluster,
  settleFaces,
  threePlanes,
} from "./lidar_faces.ts";

export interface LidarPyramid {
  readonly faces: readonly LidarFace[];
  /** From 0 to 1: how well its angles fit the camera's, and its faces lie under the chessboards. */
  readonly score: number;
}

export interface LidarPyramidOptions {
  /** `kmeans` is the paper's way, and needs a plain, distant background. Default `search`. */
  readonly segmentation?: "search" | "kmeans";
  /** Search only in this box of the LiDAR's frame. Default: everywhere. */
  readonly crop?: Box;
  /** The farthest that the camera can be from the LiDAR. Default 2 m. */
  readonly maxBaseline?: number;
  /** RANSAC's largest distance of a return from a face. Default: from the pyramid's size. */
  readonly planeThreshold?: number;
  readonly seed?: number;
}

/** The greatest difference between the sensors' fold angles, under the best turn. */
function angleGap(seen: CameraPyramid, planes: readonly Plane<"lidar">[]): number {
  const [wanted, found] = [foldAngles(seen.planes), foldAngles(planes)].map((angles) =>
    angles.sort((a, b) => a - b)
  );
  return Math.max(...wanted.map((angle, i) => Math.abs(angle - found[i])));
}

/** The share of the chessboards' corners with a sample beside them that lies on the pyramid. */
function backing(
  seen: CameraPyramid,
  planes: readonly Plane<"lidar">[],
  samples: readonly Vec3[],
): number {
  const onFaces = samples.flatMap((point) => {
    const { face, ratio } = faceMet(planes, point, seen.isConvex);
    return Math.abs(1 - 1 / ratio) * norm(point) < 0.1 * seen.reach
      ? [projectOnPlane(planes[face], point)]
      : [];
  });
  const corners = thin(seen.faces.flatMap(cornersInCamera), 45);
  return Math.max(
    ...indices(3).map((turn) => {
      const lidarFromCamera = compose(
        apexFrame(turned(planes, turn)),
        invert(apexFrame(seen.planes)),
      );
      return mean(corners.map((corner) => {
        const place = transformPoint(lidarFromCamera, corner);
        return onFaces.some((point) => distance(point, place) < 0.13 * seen.reach) ? 1 : 0;
      }));
    }),
  );
}

/** What in a cloud could be the pyramid that the camera saw, the likeliest first. */
export function findLidarPyramids(
  cloud: PointCloud,
  seen: CameraPyramid,
  options: LidarPyramidOptions = {},
): LidarPyramid[] {
  const { crop, maxBaseline = 2, seed = 1, segmentation = "search" } = options;
  const { reach } = seen;
  const range = norm(apexOf(seen.planes));
  const random = new Random(seed);
  const searched = filterPoints(crop ? cropCloud(cloud, crop) : cloud, (x, y, z) => {
    const distance = Math.sqrt(x * x + y * y + z * z);
    return distance > 0.05 &&
      (segmentation === "kmeans" || Math.abs(distance - range) < maxBaseline + 2 * reach);
  });
  const kept = segmentation === "kmeans"
    ? cloudFromPoints(nearestCluster(searched, reach))
    : searched;
  // Range noise can be a tenth of a face, so planes are first looked for in smoothed samples.
  const smooth = rayMedians(kept, reach / 12 / range);
  const grid = new NeighbourGrid(smooth, reach);
  const around = (place: Vec3, radius: number): Vec3[] =>
    grid.within(place, radius).map((i) => pointAt(smooth, i));
  const threshold = options.planeThreshold ?? reach / 25;
  const groups = segmentation === "kmeans"
    ? [pointsOf(smooth)]
    : pointsOf(voxelMeans(smooth, 0.6 * reach)).map((place) => around(place, 0.8 * reach));

  const found: LidarPyramid[] = [];
  const apexOfFaces = ({ faces }: Pick<LidarPyramid, "faces">): Vec3 =>
    apexOf(faces.map(({ plane }) => plane));
  for (const group of groups) {
    const start = group.length >= 24 &&
      threePlanes(thin(group, 120), { threshold, random, maxIterations: 40 });
    if (!start || angleGap(seen, start) > radians(25)) continue;
    const samples = around(apexOf(start), 1.4 * reach);
    const faces = settleFaces(samples, start, seen, [300, 300, 300]);
    if (!faces) continue;
    const planes = faces.map(({ plane }) => plane);
    const gap = angleGap(seen, planes);
    if (gap < radians(15)) {
      found.push({
        faces,
        score: backing(seen, planes, samples) ** 2 / (1 + (gap / radians(8)) ** 2),
      });
    }
  }
  const distinct = found.filter(({ score }) => score > 0.25).sort((a, b) => b.score - a.score)
    .filter((one, i, all) =>
      all.slice(0, i).every((better) =>
        distance(apexOfFaces(one), apexOfFaces(better)) > 0.5 * reach
      )
    );
  const pyramids = distinct.slice(0, 3).flatMap((rough) => {
    const [x, y, z] = apexOfFaces(rough);
    const near = filterPoints(
      kept,
      (a, b, c) => (a - x) ** 2 + (b - y) ** 2 + (c - z) ** 2 < (1.6 * reach) ** 2,
    );
    const faces = settleFaces(pointsOf(near), rough.faces.map(({ plane }) => plane), seen, [
      2000,
      2000,
      30_000,
    ]);
    return faces ? [{ faces, score: rough.score }] : [];
  });
  if (pyramids.length > 0) return pyramids;
  throw new StageError(
    "pyramid in cloud",
    `no three faces with normals about ${
      degrees(median(foldAngles(seen.planes))).toFixed(0)
    }° apart and ${
      reach.toFixed(2)
    } m long are within ${maxBaseline} m of the camera's distance of ${range.toFixed(1)} m, ` +
      `among ${searched.count} points; check that the LiDAR sees all three faces, and that the ranges and target.squareSize are in metres`,
  );
}
