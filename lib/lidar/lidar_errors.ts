/** What a LiDAR gets wrong in every scan alike, and removing that from a cloud. */
import { clamp, indices, minBy } from "../estimation/statistics.ts";
import { addScaled, cross, dot, norm, scale, type Vec3 } from "../geometry/vector.ts";
import { cloudFromPoints, type PointCloud, pointsOf } from "./cloud.ts";
import { type Cone, laserTolerance, nearestCones } from "./lasers.ts";

/** A number with its standard deviation. */
export interface Uncertain {
  readonly value: number;
  readonly sigma: number;
}

/** One laser: the cone on which it reports its returns, and what has to be added to them. */
export interface LaserErrors extends Cone {
  /** Beyond the LiDAR's `rangeOffset`. */
  readonly rangeOffset: Uncertain;
  /** Towards the spin axis. */
  readonly elevationOffset: Uncertain;
  /** Along its ring, counter-clockwise. It is the beam's own angle: the azimuth's, times the cosine of the elevation. */
  readonly azimuthOffset: Uncertain;
}

/** The intensities of a target's dark and bright squares. */
export interface ShadeLevels {
  readonly dark: number;
  readonly bright: number;
}

/** Each is what has to be added to a measurement, in metres or radians. Absent ones were not estimated. */
export interface LidarErrors {
  readonly rangeOffset: Uncertain;
  /** Per metre of range. */
  readonly rangeScale: Uncertain;
  /** To the range of a dark return. It fades to nothing for a bright one. */
  readonly rangeWalk?: Uncertain & ShadeLevels;
  /** The spin axis. */
  readonly axis?: Vec3;
  /** Each laser starts at `originSlope · tan(elevation)` along the spin axis. */
  readonly originSlope?: Uncertain;
  /** Those that met the target. */
  readonly lasers?: readonly LaserErrors[];
  /** The full angle by which the beam widens an object. No correction can undo it. */
  readonly beamWidth?: Uncertain;
}

/** From 0 for a bright return to 1 for a dark one. */
export function darknessOf(intensity: number, { dark, bright }: ShadeLevels): number {
  return clamp((bright - intensity) / (bright - dark), 0, 1);
}

/** The unit vectors in which a ray moves with its elevation and its azimuth, and where it starts per unit of `originSlope`. */
export function beamAxes(ray: Vec3, axis: Vec3): { up: Vec3; sideways: Vec3; origin: Vec3 } {
  const turning = cross(axis, ray);
  const secant = 1 / Math.max(norm(turning), 1e-9);
  const sideways = scale(turning, secant);
  // Beyond 45° the lasers cannot go on spreading along the axis, or they would leave the housing.
  return {
    up: cross(ray, sideways),
    sideways,
    origin: scale(axis, clamp(dot(ray, axis) * secant, -1, 1)),
  };
}

/** Each return's laser among those estimated, or -1. A ring of the cloud's own goes to one laser whole. */
function lasersOf(
  cloud: PointCloud,
  points: readonly Vec3[],
  { axis, lasers }: LidarErrors,
): Int32Array | undefined {
  if (!axis || !lasers) return undefined;
  const tolerance = laserTolerance(lasers.map(({ elevation }) => elevation));
  const labels = nearestCones(points, { axis, cones: lasers }, tolerance);
  const { ring } = cloud;
  if (!ring) return labels;
  for (const members of Map.groupBy(indices(cloud.count), (i) => ring[i]).values()) {
    const votes = [...Map.groupBy(members, (i) => labels[i])];
    const [laser, voters] = minBy(votes, ([, own]) => -own.length)!;
    if (2 * voters.length > members.length) { for (const i of members) labels[i] = laser; }
  }
  return labels;
}

/**
 * A cloud with the LiDAR's estimated errors removed. Its order, intensities and rings stay. A laser
 * that never met the target gets only the corrections that all share.
 *
 * ```ts
 * import { calibrate, exampleFolder, loadFrame, openRecording } from "boresight";
 * import { correctCloud } from "boresight/lidar";
 *
 * const recording = await openRecording(exampleFolder("board"));
 * const { lidar } = await calibrate(recording);
 * console.log(correctCloud((await loadFrame(recording, 0)).cloud, lidar!).count);
 * ```
 */
export function correctCloud(cloud: PointCloud, errors: LidarErrors): PointCloud {
  const { rangeOffset, rangeScale, rangeWalk, axis, originSlope, lasers } = errors;
  const points = pointsOf(cloud);
  const labels = lasersOf(cloud, points, errors);
  const corrected = points.map((point, i): Vec3 => {
    const measured = norm(point);
    // Some drivers write a beam without an echo as the origin.
    if (measured === 0) return point;
    const ray = scale(point, 1 / measured);
    const laser = labels && lasers?.[labels[i]];
    const walk = rangeWalk && cloud.intensity
      ? rangeWalk.value * darknessOf(cloud.intensity[i], rangeWalk)
      : 0;
    const range = measured * (1 + rangeScale.value) + rangeOffset.value + walk +
      (laser?.rangeOffset.value ?? 0);
    if (!axis) return scale(ray, range);
    const { up, sideways, origin } = beamAxes(ray, axis);
    const raised = addScaled(ray, up, laser?.elevationOffset.value ?? 0);
    const turned = addScaled(raised, sideways, laser?.azimuthOffset.value ?? 0);
    return addScaled(scale(turned, range), origin, originSlope?.value ?? 0);
  });
  return { ...cloud, positions: cloudFromPoints(corrected).positions };
}
