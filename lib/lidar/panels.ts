/** Flat rectangular panels of a known size, in a whole scan. */
import { robustSigma, thin } from "../estimation/statistics.ts";
import { transpose } from "../geometry/matrix3.ts";
import { fitPlane, type Plane, projectOnPlane, signedDistance } from "../geometry/plane.ts";
import type { Transform } from "../geometry/transform.ts";
import {
  addScaled,
  cross,
  distance,
  dot,
  length2,
  normalize,
  perpendiculars,
  scale,
  type Vec2,
  type Vec3,
} from "../geometry/vector.ts";
import { BUNDLE, bundleRays, bundlesThrough } from "./bundles.ts";
import { filterPoints, pointAt, type PointCloud, selectPoints } from "./cloud.ts";
import { facesSensor, findFlatSpots, type FlatSpot } from "./flat_spots.ts";
import { type Crossing, outside, panelScore } from "./panel_score.ts";
import { placeRectangle, type Vote } from "./placement.ts";

export interface Panel {
  /** The returns from the panel. */
  readonly points: PointCloud;
  /** Rough: x and y along the panel's sides from its middle, z away from the sensor. */
  readonly lidarFromPanel: Transform<"lidar", "panel">;
  /** Rays beside the panel that something else stopped, so that they say nothing of its border. */
  readonly blocked: readonly Vec3[];
  /** From 0 to 1: how solid, free-standing and right in size it is. */
  readonly score: number;
}

export interface PanelOptions {
  /** Search only between these distances from the sensor. */
  readonly ranges?: Vec2;
  /** The largest distance of a return from the plane. Default: 3.5 times the measured noise. */
  readonly planeThreshold?: number;
  /** Examine only flat places that pass this test. */
  readonly accept?: (plane: Plane<"lidar">, centre: Vec3) => boolean;
  readonly seed?: number;
}

const MIN_SCORE = 0.03;
const MIN_POINTS = 15;
const MAX_PANELS = 8;

/** A cloud with its rays bundled. */
type Bundled = PointCloud & { readonly cones: Float64Array };

/** The points whose rays cross a spot's plane within `radius` of its centre. */
function raysThrough(cloud: Bundled, { plane, centre }: FlatSpot, radius: number): number[] {
  const [nx, ny, nz] = plane.normal;
  const [cx, cy, cz] = centre;
  const { offset } = plane;
  const p = cloud.positions;
  const found: number[] = [];
  for (const first of bundlesThrough(cloud.cones, centre, radius)) {
    for (let index = first, end = Math.min(cloud.count, first + BUNDLE); index < end; index++) {
      const px = p[3 * index];
      const py = p[3 * index + 1];
      const pz = p[3 * index + 2];
      const towards = nx * px + ny * py + nz * pz;
      // Everything is multiplied by `towards`, which spares a division.
      const dx = offset * px + towards * cx;
      const dy = offset * py + towards * cy;
      const dz = offset * pz + towards * cz;
      if (dx * dx + dy * dy + dz * dz <= radius * radius * towards * towards && towards < 0) {
        found.push(index);
      }
    }
  }
  return found;
}

/** Where some of those rays cross it. */
function crossings(
  { positions: p }: PointCloud,
  { plane, centre }: FlatSpot,
  rays: readonly number[],
): Crossing[] {
  const [u, v] = perpendiculars(plane.normal);
  const [nx, ny, nz] = plane.normal;
  return rays.map((index) => {
    const px = p[3 * index];
    const py = p[3 * index + 1];
    const pz = p[3 * index + 2];
    const towards = nx * px + ny * py + nz * pz;
    const gain = -plane.offset / towards;
    const dx = gain * px - centre[0];
    const dy = gain * py - centre[1];
    const dz = gain * pz - centre[2];
    return {
      index,
      x: dx * u[0] + dy * u[1] + dz * u[2],
      y: dx * v[0] + dy * v[1] + dz * v[2],
      height: towards + plane.offset,
    };
  });
}

/** The plane and the noise of the returns in the middle of a spot. */
function settle(spot: FlatSpot, core: readonly Vec3[]): FlatSpot & { noise: number } {
  let plane: Plane<"lidar"> = spot.plane;
  let noise = 0.04;
  for (let round = 0; round < 3; round++) {
    const inliers = core.filter((point) => Math.abs(signedDistance(plane, point)) < 3 * noise);
    if (inliers.length < 12) break;
    if (round > 0) plane = fitPlane(inliers);
    noise = Math.max(0.003, robustSigma(inliers.map((point) => signedDistance(plane, point))));
  }
  return { plane, centre: projectOnPlane(plane, spot.centre), noise };
}

/** A panel's score, from a sample of the rays; and a way to collect all its returns. */
interface Appraisal extends Pick<Panel, "score" | "lidarFromPanel"> {
  collect(): Pick<Panel, "points" | "blocked">;
}

function appraise(
  cloud: Bundled,
  rough: FlatSpot,
  { size, planeThreshold }: { size: Vec2; planeThreshold?: number },
): Appraisal | undefined {
  const short = Math.min(...size);
  const radius = 0.9 * length2(size);
  const core = thin(raysThrough(cloud, rough, 0.6 * short), 300);
  const spot = settle(rough, core.map((index) => pointAt(cloud, index)));
  if (!facesSensor(spot)) return undefined;
  const threshold = planeThreshold ?? Math.min(3.5 * spot.noise + 0.005, 0.2 * short);
  const near = raysThrough(cloud, spot, radius);
  const rays = crossings(cloud, spot, thin(near, 1200));
  const votes = thin(rays.filter((ray) => ray.height < threshold), 400)
    .map(({ x, y, height }): Vote => ({ x, y, vote: height > -threshold ? 1 : -1 }));
  const { angle, middle } = placeRectangle(votes, size);
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  const placed = ({ index, x, y, height }: Crossing): Crossing => ({
    index,
    x: cos * x + sin * y - middle[0],
    y: cos * y - sin * x - middle[1],
    height,
  });

  const [u, v] = perpendiculars(spot.plane.normal);
  const away = scale(spot.plane.normal, -1);
  const across = addScaled(scale(u, cos), v, sin);
  const second = addScaled(scale(v, cos), u, -sin);
  return {
    score: panelScore(rays.map(placed), size, { threshold, noise: spot.noise }),
    lidarFromPanel: {
      rotation: transpose([across, cross(away, across), away]),
      translation: addScaled(addScaled(spot.centre, across, middle[0]), second, middle[1]),
    },
    collect(): Pick<Panel, "points" | "blocked"> {
      const members: number[] = [];
      const blocked: Vec3[] = [];
      for (const ray of crossings(cloud, spot, near)) {
        const beyond = outside(placed(ray), size);
        if (ray.height < -threshold || beyond > 0.25) continue;
        if (ray.height < threshold && beyond < 0.15) members.push(ray.index);
        else blocked.push(normalize(pointAt(cloud, ray.index)));
      }
      return { points: selectPoints(cloud, members), blocked };
    },
  };
}

/** What could be a panel of `size`, the likeliest first. No crop, rings or mounting is assumed. */
export function findPanels(cloud: PointCloud, size: Vec2, options: PanelOptions = {}): Panel[] {
  const { ranges: [near, far] = [0, Infinity], planeThreshold, accept, seed = 1 } = options;
  const shell = filterPoints(cloud, (x, y, z) => {
    const range = Math.sqrt(x * x + y * y + z * z);
    return range > Math.max(near, 0.05) && range < far;
  });
  const short = Math.min(...size);
  const threshold = planeThreshold ?? Math.min(0.04, 0.1 * short);
  const bundled = { ...cloud, cones: bundleRays(cloud) };
  const ranked = findFlatSpots(shell, size, { threshold, seed, accept })
    .flatMap((spot) => appraise(bundled, spot, { size, planeThreshold }) ?? [])
    .filter(({ score }) => score > MIN_SCORE).sort((a, b) => b.score - a.score);
  const isSame = ({ lidarFromPanel: a }: Appraisal, { lidarFromPanel: b }: Appraisal): boolean =>
    distance(a.translation, b.translation) < 0.5 * short &&
    dot(transpose(a.rotation)[2], transpose(b.rotation)[2]) > 0.9;
  return ranked.filter((panel, i) => !ranked.slice(0, i).some((better) => isSame(panel, better)))
    .slice(0, MAX_PANELS).map(({ collect, ...panel }) => ({ ...panel, ...collect() }))
    .filter(({ points }) => points.count >= MIN_POINTS);
}
