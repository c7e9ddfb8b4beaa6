/** Flat surfaces of any size in a whole scan: the walls, plates and whiteboards that may bear a pattern. */
import { Random } from "../estimation/random.ts";
import { quantile } from "../estimation/statistics.ts";
import { scatter, symmetricEigen } from "../geometry/matrix3.ts";
import { fitPlane, type Plane, signedDistance } from "../geometry/plane.ts";
import { centroid, distance, type Vec3 } from "../geometry/vector.ts";
import { type PointCloud, pointsOf } from "./cloud.ts";
import { facesSensor, seedPlane } from "./flat_spots.ts";
import { NeighbourGrid, voxelMeans } from "./voxels.ts";

// Lengths are in units of `span`, the short side of what the surface must hold.
/** The edge of a voxel: fine enough to show a surface of one span as a few dozen points. */
const VOXEL = 1 / 5;
/** How far a surface grows in one step. It bridges the gap between two of three rings. */
const REACH = 0.6;
/** The least standard deviation of a surface across its narrow way. One ring alone has none. */
const MIN_SPREAD = 0.15;
/** The fewest voxels of a surface, and of the neighbourhood that it grows from. */
const MIN_VOXELS = 10;
/** The share of a seed's neighbours that must lie in one plane, so that it is not at a corner. */
const MIN_SEED_SHARE = 0.7;
/** In voxels: seeds this near to one that was tried would find the same plane. */
const SEED_SPACING = 1.5;
/** The share of the voxels, the closest to it, that give a surface its plane. */
const FITTED_SHARE = 0.75;

export interface Surface {
  readonly plane: Plane<"lidar">;
  /** Evenly spread over it: the means of its returns in voxels. */
  readonly points: readonly Vec3[];
}

export interface SurfaceOptions {
  /** The short side of what a surface must hold, in metres. */
  readonly span: number;
  /** The largest distance of a voxel's mean from the plane, in metres. */
  readonly threshold: number;
  readonly seed: number;
}

/** Region growing over voxels. It needs no rings and no point order. */
export function findSurfaces(
  cloud: PointCloud,
  { span, threshold, seed }: SurfaceOptions,
): Surface[] {
  const random = new Random(seed);
  const voxels = voxelMeans(cloud, VOXEL * span);
  const points = pointsOf(voxels);
  const grid = new NeighbourGrid(voxels, REACH * span);
  const claimed = new Uint8Array(points.length);
  const tried = new Uint8Array(points.length);

  const grow = (start: number, first: Plane<"lidar">): Vec3[] => {
    let plane = first;
    const members = [points[start]];
    let refitAt = 2 * MIN_VOXELS;
    claimed[start] = 1;
    for (const member of members) {
      for (const i of grid.within(member, REACH * span)) {
        if (claimed[i] || Math.abs(signedDistance(plane, points[i])) > threshold) continue;
        claimed[i] = 1;
        members.push(points[i]);
      }
      if (members.length < refitAt) continue;
      plane = fitPlane(members);
      refitAt = 2 * members.length;
    }
    return members;
  };

  const surfaces: Surface[] = [];
  points.forEach((centre, start) => {
    if (claimed[start] || tried[start]) return;
    const around = grid.within(centre, REACH * span);
    for (const i of around) {
      if (distance(points[i], centre) < SEED_SPACING * VOXEL * span) tried[i] = 1;
    }
    if (around.length < MIN_VOXELS) return;
    const found = seedPlane(points, around, { centre, threshold, random });
    if (!found || found.share < MIN_SEED_SHARE) return;
    const first = fitPlane<"lidar">(found.inliers);
    if (!facesSensor({ plane: first, centre })) return;
    const members = grow(start, first);
    if (members.length < MIN_VOXELS) return;
    const spread = symmetricEigen(scatter(members, centroid(members))).values[1] / members.length;
    if (spread < (MIN_SPREAD * span) ** 2) return;
    // Growth leaks along whatever meets the surface, so the plane is that of the closest voxels.
    const leaky = fitPlane<"lidar">(members);
    const miss = (point: Vec3): number => Math.abs(signedDistance(leaky, point));
    const usual = quantile(members.map(miss), FITTED_SHARE);
    const plane = fitPlane<"lidar">(members.filter((point) => miss(point) <= usual));
    surfaces.push({ plane, points: members });
  });
  return surfaces;
}
