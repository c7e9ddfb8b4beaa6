/** A quick pass over a whole scan for flat places that end about where a panel of a size would. */
import { Random } from "../estimation/random.ts";
import { thin } from "../estimation/statistics.ts";
import { scatter, symmetricEigen } from "../geometry/matrix3.ts";
import { type Plane, planeFacingOrigin, signedDistance } from "../geometry/plane.ts";
import {
  centroid,
  distance,
  dot,
  length2,
  norm,
  type Vec2,
  type Vec3,
} from "../geometry/vector.ts";
import { type PointCloud, pointsOf } from "./cloud.ts";
import { findPlane } from "./planes.ts";
import { NeighbourGrid, voxelMeans } from "./voxels.ts";

export interface FlatSpot {
  readonly plane: Plane<"lidar">;
  readonly centre: Vec3;
}

/** One ring alone always lies in a plane, but that plane passes through the sensor. */
export function facesSensor({ plane, centre }: FlatSpot): boolean {
  return plane.offset > 0.17 * norm(centre);
}

export interface FlatSpotOptions {
  readonly threshold: number;
  readonly seed: number;
  readonly accept?: (plane: Plane<"lidar">, centre: Vec3) => boolean;
}

/** Needs no rings and no point order: only distances between points. */
export function findFlatSpots(
  cloud: PointCloud,
  size: Vec2,
  { threshold, seed, accept = () => true }: FlatSpotOptions,
): FlatSpot[] {
  const short = Math.min(...size);
  const diagonal = length2(size);
  const random = new Random(seed);
  const voxels = voxelMeans(cloud, short / 7);
  const points = pointsOf(voxels);
  const grid = new NeighbourGrid(voxels, 0.75 * diagonal);
  const visited = new Uint8Array(points.length);
  const spots: FlatSpot[] = [];
  const near = ({ plane, centre }: FlatSpot, radius: number): number[] =>
    grid.within(centre, radius).filter((i) =>
      Math.abs(signedDistance(plane, points[i])) < threshold
    );

  /** Slides to the middle of the flat region. On a wall there is always more beyond. */
  const centred = (start: FlatSpot): FlatSpot | undefined => {
    let spot = start;
    let members: number[] = [];
    for (let round = 0; round < 3; round++) {
      members = near(spot, 0.6 * diagonal);
      if (members.length < 8) return undefined;
      const inliers = members.map((i) => points[i]);
      const centre = centroid(inliers);
      const { values, vectors } = symmetricEigen(scatter(inliers, centre));
      if (values[1] < members.length * (0.08 * short) ** 2) return undefined;
      const moved = distance(centre, spot.centre);
      spot = { plane: planeFacingOrigin(vectors[0], centre), centre };
      if (round > 0 && moved < 0.05 * short) break;
    }
    for (const i of members) visited[i] = 1;
    const isKnown = spots.some((other) =>
      distance(other.centre, spot.centre) < 0.15 * short &&
      dot(other.plane.normal, spot.plane.normal) > 0.99
    );
    const isWanted = !isKnown && facesSensor(spot) && accept(spot.plane, spot.centre);
    return isWanted && near(spot, 1.1 * diagonal).length < 1.8 * members.length ? spot : undefined;
  };

  for (let start = 0; start < points.length; start++) {
    if (visited[start]) continue;
    const centre = points[start];
    const around = grid.within(centre, 0.7 * short);
    if (around.length < 8) continue;
    const sample = thin(around, 40).map((i) => points[i]);
    const found = findPlane(sample, {
      threshold,
      through: centre,
      accept: (plane) => facesSensor({ plane, centre }),
      maxIterations: 15,
      random,
    });
    for (const i of around) if (distance(points[i], centre) < 0.25 * short) visited[i] = 1;
    const isFlat = found && found.inliers.length >= 0.5 * sample.length;
    const spot = isFlat && centred({ plane: found.plane, centre });
    if (spot) spots.push(spot);
  }
  return spots;
}
