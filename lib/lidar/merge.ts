/** Merging the sweeps of a still scene, which a solid-state LiDAR needs to cover a target. */
import { sum } from "../estimation/statistics.ts";
import { radians } from "../geometry/angle.ts";
import { norm } from "../geometry/vector.ts";
import { type PointCloud, pointsOf } from "./cloud.ts";

/** The cells in which two sweeps' directions are compared: wider than a spinning LiDAR's azimuth step. */
const CELL = radians(0.5);
/** A sweep adds something if this share of its rays are in new cells. Dropouts change a few per cent. */
const MIN_NEW_SHARE = 0.3;

/** All points of some clouds. Intensities and rings are kept if every cloud with points has them. */
export function mergeClouds(clouds: readonly PointCloud[]): PointCloud {
  const parts = clouds.filter((cloud) => cloud.count > 0);
  const count = sum(parts.map((part) => part.count));
  const positions = new Float64Array(3 * count);
  const intensity = parts.every((part) => part.intensity) ? new Float32Array(count) : undefined;
  const ring = parts.every((part) => part.ring) ? new Uint16Array(count) : undefined;
  let at = 0;
  for (const part of parts) {
    positions.set(part.positions.subarray(0, 3 * part.count), 3 * at);
    intensity?.set(part.intensity!.subarray(0, part.count), at);
    ring?.set(part.ring!.subarray(0, part.count), at);
    at += part.count;
  }
  return { count, positions, intensity, ring };
}

/** Whether a LiDAR's next sweep looks in other directions than the last, so that merging fills gaps. */
export function isNonRepeating(last: PointCloud, next: PointCloud): boolean {
  const [before, after] = [last, next].map((cloud) =>
    pointsOf(cloud).filter((point) => norm(point) > 0).map(([x, y, z]) => {
      const azimuth = Math.round(Math.atan2(y, x) / CELL);
      const elevation = Math.round(Math.atan2(z, Math.hypot(x, y)) / CELL);
      return azimuth + elevation * Math.ceil(2 * Math.PI / CELL + 1);
    })
  );
  const known = new Set(before);
  return after.filter((cell) => !known.has(cell)).length > MIN_NEW_SHARE * after.length;
}
