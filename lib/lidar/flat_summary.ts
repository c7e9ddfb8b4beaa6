/** A flat patch or a straight run of returns, summed up in as many points as it has freedoms. */
import { sum } from "../estimation/statistics.ts";
import { scatter, symmetricEigen } from "../geometry/matrix3.ts";
import { intersectRay, type Plane } from "../geometry/plane.ts";
import { addScaled, norm, type Vec3 } from "../geometry/vector.ts";

/** A point that should lie on a plane, and the standard deviation of its distance from it. */
export interface PlanePoint {
  readonly point: Vec3;
  readonly sigma: number;
}

/**
 * Two points for a line or three for a plane, with the weighted mean and spread of all. Their
 * distances from any nearby plane say exactly what those of all the points would.
 */
export function sumUp(
  points: readonly Vec3[],
  weights: readonly number[],
  count: 2 | 3,
): PlanePoint[] {
  const total = sum(weights);
  const centre = points.reduce<Vec3>(
    (mean, point, i) => addScaled(mean, point, weights[i] / total),
    [0, 0, 0],
  );
  const { values, vectors } = symmetricEigen(scatter(points, centre, weights));
  const [minor, major] = [1, 2].map((i) => Math.sqrt((count - 1) * Math.max(0, values[i]) / total));
  return Array.from({ length: count }, (_, k) => {
    const angle = 2 * Math.PI * k / count;
    const point = addScaled(
      addScaled(centre, vectors[2], major * Math.cos(angle)),
      vectors[1],
      minor * Math.sin(angle),
    );
    return { point, sigma: Math.sqrt(count / total) };
  });
}

/** Returns on a fitted plane. An error along a slanted ray hardly leaves the plane, so it counts for more. */
export function sumUpReturns(
  returns: readonly Vec3[],
  { plane, rangeNoise }: { plane: Plane<"lidar">; rangeNoise: number },
  count: 2 | 3,
): PlanePoint[] {
  const hits = returns.map((point) => intersectRay(plane, point));
  return sumUp(hits, hits.map((hit) => (norm(hit) / (plane.offset * rangeNoise)) ** 2), count);
}
