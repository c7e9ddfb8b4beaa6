/** The runs in which a LiDAR's lasers cross a panel, whatever curve each laser draws on it. */
import { indices, median, robustSigma, thin } from "../estimation/statistics.ts";
import { radians } from "../geometry/angle.ts";
import { fitLine } from "../geometry/line.ts";
import { scatter, symmetricEigen } from "../geometry/matrix3.ts";
import { intersectRay, type Plane } from "../geometry/plane.ts";
import {
  angleBetween,
  centroid,
  distance,
  dot,
  perpendiculars,
  type Vec2,
  type Vec3,
} from "../geometry/vector.ts";
import { azimuthStep, type Mark } from "./panel_marks.ts";
import { scanLines } from "./rings.ts";

/**
 * A laser draws a scan line if its rays keep this near to one cone, as a standard deviation in
 * radians. The lasers of a non-repetitive sensor sweep whole areas, and stray by degrees.
 */
const MAX_CONE_ERROR = radians(0.2);
/** A line is an arc if it is this wide for its length. Sorting along a chord would then fold it. */
const ARC_ASPECT = 0.15;
/** A gap of this many azimuth steps ends a run of an arc. Shorter ones are dropouts. */
const RUN_GAP = 8;
/** Fewer rays show no shape. */
const MIN_RAYS = 8;

export interface PanelRuns {
  /** The indices of each run's rays, in order. */
  readonly runs: readonly number[][];
  /** Whether each ring crosses once and nearly straight, as the paper assumes. */
  readonly areStraight: boolean;
}

/** An arc's rays in the order of their azimuth about its axis, cut where it leaves the panel. */
function arcRuns(rays: readonly Vec3[], ring: readonly number[], axis: Vec3): number[][] {
  const [u, v] = perpendiculars(axis);
  const ordered = ring.map((i) => ({ i, azimuth: Math.atan2(dot(rays[i], v), dot(rays[i], u)) }))
    .sort((a, b) => a.azimuth - b.azimuth).map(({ i }) => i);
  const gaps = ordered.map((i, k) => distance(rays[i], rays[ordered.at(k - 1)!]));
  const limit = RUN_GAP * azimuthStep(rays, [ordered]);
  const starts = indices(ordered.length).filter((k) => gaps[k] > limit);
  if (starts.length === 0) return [ordered];
  const twice = [...ordered, ...ordered];
  return starts.map((start, k) => twice.slice(start, starts[k + 1] ?? starts[0] + ordered.length));
}

/** Nothing if the rings are not scan lines. A run may be a closed circle, whose ends mean nothing. */
export function panelRuns(rays: readonly Vec3[], ring: Uint16Array): PanelRuns | undefined {
  const rings = [...Map.groupBy(indices(rays.length), (i) => ring[i]).values()]
    .filter((members) => members.length >= MIN_RAYS).map((members) => {
      const own = members.map((i) => rays[i]);
      const { values, vectors } = symmetricEigen(scatter(own, centroid(own)));
      return {
        members,
        axis: vectors[0],

        aspect: Math.sqrt(Math.max(0, values[1]) / values[2]),
      };
    });
  const arcs = rings.filter(({ aspect }) => aspect > ARC_ASPECT);
  if (arcs.length === 0) return { runs: scanLines(rays, ring), areStraight: true };
  // A patch of the unit sphere is nearly flat too, but then its own middle is the cone's axis, and
  // its rays lie at all distances from that.
  const strays = arcs.map(({ members, axis }) => {
    const angles = members.map((i) => angleBetween(rays[i], axis));
    const usual = median(angles);
    return robustSigma(angles.map((angle) => angle - usual));
  });
  if (median(strays) > MAX_CONE_ERROR) {
    return arcs.length > rings.length / 2
      ? undefined
      : { runs: scanLines(rays, ring), areStraight: true };
  }
  const runs = rings.flatMap(({ members, axis, aspect }) => {
    if (aspect > ARC_ASPECT) return arcRuns(rays, members, axis);
    const along = fitLine(members.map((i) => rays[i])).direction;
    return [members.toSorted((a, b) => dot(rays[a], along) - dot(rays[b], along))];
  });
  return { runs, areStraight: false };
}

/** The directions in which a panel's convex hull is sampled: one every 5.6°. */
const HULL_DIRECTIONS = 64;
/** How many returns stand for it. More would move it by less than the tolerance. */
const MAX_HULL_RAYS = 1500;

function farthestAlong(xs: Float64Array, ys: Float64Array, cos: number, sin: number): number {
  let reach = -Infinity;
  for (let i = 0; i < xs.length; i++) {
    const along = cos * xs[i] + sin * ys[i];
    if (along > reach) reach = along;
  }
  return reach;
}

/**
 * The marks that lie on or outside the convex hull of a panel's returns, to within `tolerance` in
 * metres. A panel is convex, so any other is the end of a ring that closed, or met a dropout.
 */
export function onHull(
  marks: readonly Mark[],
  rays: readonly Vec3[],
  { plane, tolerance }: { plane: Plane<"lidar">; tolerance: number },
): Mark[] {
  const [u, v] = perpendiculars(plane.normal);
  const laid = (ray: Vec3): Vec2 => {
    const point = intersectRay(plane, ray);
    return [dot(point, u), dot(point, v)];
  };
  const spots = thin(rays, MAX_HULL_RAYS).map(laid);
  const xs = new Float64Array(spots.map((spot) => spot[0]));
  const ys = new Float64Array(spots.map((spot) => spot[1]));
  const supports = indices(HULL_DIRECTIONS).map((k) => {
    const cos = Math.cos(2 * Math.PI * k / HULL_DIRECTIONS);
    const sin = Math.sin(2 * Math.PI * k / HULL_DIRECTIONS);
    return { cos, sin, reach: farthestAlong(xs, ys, cos, sin) };
  });
  return marks.filter(({ ray }) => {
    const [x, y] = laid(ray);
    return supports.some(({ cos, sin, reach }) => cos * x + sin * y > reach - tolerance);
  });
}
