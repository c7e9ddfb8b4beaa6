/** The scans of a 2D LiDAR, which sweeps its own x-y plane. */
import { InputError } from "../errors.ts";
import { indices, median, minBy } from "../estimation/statistics.ts";
import { wrapAngle } from "../geometry/angle.ts";
import type { Vec2 } from "../geometry/vector.ts";
import type { PointCloud } from "./cloud.ts";

/**
 * The largest |z| in a 2D scan, in metres: room for rounding, and less than any 3D LiDAR's spread.
 */
const PLANAR_TOLERANCE = 1e-3;
/**
 * Weighs a gap in angle, per radian, against a jump in log range, so that missing beams count most.
 */
const ANGLE_GAP_WEIGHT = 10;
/** A scan that spans this many radians (350°) is a full turn, give or take some dropouts. */
const FULL_TURN = 6.1;

/** The beams that gave a return, by ascending angle, counter-clockwise from x. */
export interface Scan {
  readonly angles: Float64Array;
  readonly ranges: Float64Array;
  /** On the sensor's own scale. */
  readonly intensity?: Float32Array;
}

/** Beams in any order. Those without a positive, finite range are left out. */
export function scanFromBeams(
  beams: { angles: ArrayLike<number>; ranges: ArrayLike<number>; intensity?: ArrayLike<number> },
): Scan {
  const { angles, ranges, intensity } = beams;
  const kept = indices(angles.length).filter((i) =>
    ranges[i] > 0 && Number.isFinite(ranges[i] + angles[i])
  )
    .sort((a, b) => angles[a] - angles[b]);
  return {
    angles: Float64Array.from(kept, (i) => angles[i]),
    ranges: Float64Array.from(kept, (i) => ranges[i]),
    intensity: intensity && Float32Array.from(kept, (i) => intensity[i] || 0),
  };
}

export function beamPoint({ angles, ranges }: Scan, i: number): Vec2 {
  return [ranges[i] * Math.cos(angles[i]), ranges[i] * Math.sin(angles[i])];
}

/** The usual angle between beams. */
export function beamStep({ angles }: Scan): number {
  return median(angles.subarray(1).map((angle, i) => angle - angles[i]));
}

/** A scan's returns as points with z = 0. */
export function cloudFromScan(scan: Scan): PointCloud {
  const count = scan.angles.length;
  const positions = new Float64Array(3 * count);
  for (let i = 0; i < count; i++) positions.set(beamPoint(scan, i), 3 * i);
  return { count, positions, intensity: scan.intensity };
}

/** Whether a cloud lies in its x-y plane, as a 2D LiDAR's does. */
export function isPlanar({ count, positions }: PointCloud): boolean {
  for (let i = 0; i < count; i++) {
    if (Math.abs(positions[3 * i + 2]) > PLANAR_TOLERANCE) return false;
  }
  return count > 0;
}

export function scanFromCloud(cloud: PointCloud, name = "cloud"): Scan {
  if (cloud.count > 0 && !isPlanar(cloud)) {
    throw new InputError(name, "is no 2D scan: its points do not all have z = 0");
  }
  const all = indices(cloud.count);
  const p = cloud.positions;
  return scanFromBeams({
    angles: all.map((i) => Math.atan2(p[3 * i + 1], p[3 * i])),
    ranges: all.map((i) => Math.hypot(p[3 * i], p[3 * i + 1])),
    intensity: cloud.intensity,
  });
}

/**
 * The same beams, starting after the widest gap between neighbouring returns. A full turn may
 * begin in the middle of a target, and this puts its two halves together.
 */
export function startAtGap(scan: Scan): Scan {
  const count = scan.angles.length;
  const { angles, ranges } = scan;
  const first = minBy(indices(count), (i) => {
    const j = (i + count - 1) % count;
    const turn = Math.abs(wrapAngle(angles[i] - angles[j]));
    return -(Math.abs(Math.log(ranges[i] / ranges[j])) + ANGLE_GAP_WEIGHT * turn);
  }) ?? 0;
  if (first === 0 || angles[count - 1] - angles[0] < FULL_TURN) return scan;
  return scanFromBeams({
    ...scan,
    angles: angles.map((angle, i) => i < first ? angle + 2 * Math.PI : angle),
  });
}
