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

/** Rays meet a usable plane at 10° or more. */
const MIN_INCIDENCE_SINE = 0.17;
/** The fewest voxels that show a plane: two rings of four. */
const MIN_VOXELS = 8;
/** How many neighbours and RANSAC rounds find a seed's plane, and the share that must lie in it. */
const SEED_SAMPLE = 40;
const SEED_ROUNDS = 15;
const MIN_SEED_SHARE = 0.5;
/** How often a spot slides towards the middle of its region. */
const SLIDES = 3;
/** Spots whose normals are within 8° may be the same. */
const SAME_NORMAL = 0.99;
/** From a panel's radius to its surroundings, a wall's voxels grow over threefold, and a panel's hardly. */
const MAX_GROWTH = 1.8;

// In units of the panel's short side.
/** The edge of a voxel: a panel is some dozens of them, whatever the LiDAR's density. */
const VOXEL = 1 / 7;
/** A seed's neighbourhood reaches the next ring, if two cross the panel. */
const SEED_RADIUS = 0.7;
/** Several seeds fall on each panel. */
const SEED_SPACING = 0.25;
/** The least standard deviation across a spot's narrow way. A pole or one ring has less. */
const MIN_SPREAD = 0.08;
/** A spot that slides less has arrived, and two that end this near are the same. */
const SETTLED = 0.05;
const SAME_PLACE = 0.15;

// In units of its diagonal.
/** The radius that holds a panel whose middle is not quite known, and that of its surroundings. */
const PANEL_RADIUS = 0.6;
const SURROUNDINGS = 1.1;
/** The neighbour grid is fastest with cells between the two. */
const GRID_CELL = 0.75;

export interface FlatSpot {
  readonly plane: Plane<"lidar">;
  readonly centre: Vec3;
}

/** One ring alone always lies in a plane, but that plane passes through the sensor. */
export function facesSensor({ plane, centre }: FlatSpot): boolean {
  return plane.offset > MIN_INCIDENCE_SINE * norm(centre);
}

/** The plane through `centre` that faces the sensor and holds most of a sample of its neighbours. */
export function seedPlane(
  points: readonly Vec3[],
  neighbours: readonly number[],
  { centre, threshold, random }: { centre: Vec3; threshold: number; random: Random },
): { plane: Plane<"lidar">; inliers: Vec3[]; share: number } | undefined {
  const sample = thin(neighbours, SEED_SAMPLE).map((i) => points[i]);
  const found = findPlane(sample, {
    threshold,
    through: centre,
    accept: (plane) => facesSensor({ plane, centre }),
    maxIterations: SEED_ROUNDS,
    random,
  });
  if (!found) return undefined;
  const inliers = found.inliers.map((i) => sample[i]);
  return { plane: found.plane, inliers, share: inliers.length / sample.length };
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
  const voxels = voxelMeans(cloud, VOXEL * short);
  const points = pointsOf(voxels);
  const grid = new NeighbourGrid(voxels, GRID_CELL * diagonal);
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
    for (let round = 0; round < SLIDES; round++) {
      members = near(spot, PANEL_RADIUS * diagonal);
      if (members.length < MIN_VOXELS) return undefined;
      const inliers = members.map((i) => points[i]);
      const centre = centroid(inliers);
      const { values, vectors } = symmetricEigen(scatter(inliers, centre));
      if (values[1] < members.length * (MIN_SPREAD * short) ** 2) return undefined;
      const moved = distance(centre, spot.centre);
      spot = { plane: planeFacingOrigin(vectors[0], centre), centre };
      if (round > 0 && moved < SETTLED * short) break;
    }
    for (const i of members) visited[i] = 1;
    const isKnown = spots.some((other) =>
      distance(other.centre, spot.centre) < SAME_PLACE * short &&
      dot(other.plane.normal, spot.plane.normal) > SAME_NORMAL
    );
    const isWanted = !isKnown && facesSensor(spot) && accept(spot.plane, spot.centre);
    return isWanted && near(spot, SURROUNDINGS * diagonal).length < MAX_GROWTH * members.length
      ? spot
      : undefined;
  };

  for (let start = 0; start < points.length; start++) {
    if (visited[start]) continue;
    const centre = points[start];
    const around = grid.within(centre, SEED_RADIUS * short);
    if (around.length < MIN_VOXELS) continue;
    const found = seedPlane(points, around, { centre, threshold, random });
    for (const i of around) if (distance(points[i], centre) < SEED_SPACING * short) visited[i] = 1;
    const isFlat = found && found.share >= MIN_SEED_SHARE;
    const spot = isFlat && centred({ plane: found.plane, centre });
    if (spot) spots.push(spot);
  }
  return spots;
}
