/** Finding the rays that point about one way. A LiDAR stores neighbours together, so runs of points form narrow cones. */
import { norm, type Vec3 } from "../geometry/vector.ts";
import type { PointCloud } from "./cloud.ts";

/** Points in a run: few enough for a narrow cone, and enough to make testing it pay. */
export const BUNDLE = 32;

/** For each run of {@link BUNDLE} points: its axis, and the half-angle of a cone that holds it. */
export function bundleRays({ positions: p, count }: PointCloud): Float64Array {
  const cones = new Float64Array(4 * Math.ceil(count / BUNDLE));
  for (let first = 0, at = 0; first < count; first += BUNDLE, at += 4) {
    const end = 3 * Math.min(count, first + BUNDLE);
    let x = 0;
    let y = 0;
    let z = 0;
    let least = 1;
    for (let i = 3 * first; i < end; i += 3) {
      x += p[i];
      y += p[i + 1];
      z += p[i + 2];
    }
    const length = Math.sqrt(x * x + y * y + z * z);
    for (let i = 3 * first; i < end; i += 3) {
      const cosine = (x * p[i] + y * p[i + 1] + z * p[i + 2]) /
        (length * Math.sqrt(p[i] * p[i] + p[i + 1] * p[i + 1] + p[i + 2] * p[i + 2]));
      if (cosine < least) least = cosine;
    }
    cones.set([x / length, y / length, z / length, Math.acos(Math.max(-1, least))], at);
  }
  return cones;
}

/** The first points of the runs that may have a ray through a ball. */
export function bundlesThrough(cones: Float64Array, centre: Vec3, radius: number): number[] {
  const range = norm(centre);
  const spread = radius < range ? Math.asin(radius / range) + 1e-6 : Math.PI;
  const firsts: number[] = [];
  for (let at = 0; at < cones.length; at += 4) {
    const cosine = (cones[at] * centre[0] + cones[at + 1] * centre[1] + cones[at + 2] * centre[2]) /
      range;
    const reach = spread + cones[at + 3];
    // The parabola lies under the cosine, so no run is lost.
    if (!(cosine < 1 - reach * reach / 2)) firsts.push(at / 4 * BUNDLE);
  }
  return firsts;
}
